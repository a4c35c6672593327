// The context of a handler. The API's own copies a Map and makes three closures for each value that
// is set, and a message would need three of those: for its parent, its span and its call.
import * as otel from '@opentelemetry/api';
import type { TraceContext } from '../../src/index.js';

/** The key of the active span, which all versions of the API share. */
const SPAN = otel.createContextKey('OpenTelemetry Context Key SPAN');

/** The key of the call of a handler, or of `withMessage`, that the running code is a part of. */
export const CALL: symbol = otel.createContextKey('trace-carrier call');

/** Holds the span and the call in fields, and leaves every other value to an ordinary context. */
export class HandlerContext implements otel.Context {
  /** This context as a TraceContext, once somebody has asked for it. */
  converted: TraceContext | undefined;

  readonly #others: otel.Context;
  readonly #span: unknown;
  readonly #call: unknown;

  /** `others` has neither a span nor a call. */
  constructor(others: otel.Context, span?: unknown, call?: unknown) {
    this.#others = others;
    this.#span = span;
    this.#call = call;
  }

  getValue(key: symbol): unknown {
    if (key === SPAN) return this.#span;
    return key === CALL ? this.#call : this.#others.getValue(key);
  }

  setValue(key: symbol, value: unknown): otel.Context {
    if (key === SPAN) return new HandlerContext(this.#others, value, this.#call);
    if (key === CALL) return new HandlerContext(this.#others, this.#span, value);
    return new HandlerContext(this.#others.setValue(key, value), this.#span, this.#call);
  }

  deleteValue(key: symbol): otel.Context {
    if (key === SPAN || key === CALL) return this.setValue(key, undefined);
    return new HandlerContext(this.#others.deleteValue(key), this.#span, this.#call);
  }
}
