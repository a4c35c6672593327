// The context of a handler. The API's own copies a Map and makes three closures for each value that
// is set, and a message would need two of those: one for its parent, and one for its span.
import * as otel from '@opentelemetry/api';
import type { TraceContext } from '../../src/index.js';

/** The key of the active span, which all versions of the API share. */
const SPAN = otel.createContextKey('OpenTelemetry Context Key SPAN');

/** Holds the span in a field, and leaves every other value to an ordinary context. */
export class HandlerContext implements otel.Context {
  /** This context as a TraceContext, once somebody has asked for it. */
  converted: TraceContext | undefined;

  readonly #others: otel.Context;
  readonly #span: unknown;

  /** `others` has no span. */
  constructor(others: otel.Context, span: unknown) {
    this.#others = others;
    this.#span = span;
  }

  getValue(key: symbol): unknown {
    return key === SPAN ? this.#span : this.#others.getValue(key);
  }

  setValue(key: symbol, value: unknown): otel.Context {
    if (key === SPAN) return new HandlerContext(this.#others, value);
    return new HandlerContext(this.#others.setValue(key, value), this.#span);
  }

  deleteValue(key: symbol): otel.Context {
    if (key === SPAN) return new HandlerContext(this.#others, undefined);
    return new HandlerContext(this.#others.deleteValue(key), this.#span);
  }
}
