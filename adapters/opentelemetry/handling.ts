// One call of a handler, from its start to its end.
import type * as otel from '@opentelemetry/api';
import { isObject } from '../../src/tracer-seam.js';
import { within } from './active.js';
import type { Metrics } from './metrics.js';
import { observe, type Observer } from './outcome.js';
import { endSpan } from './spans.js';

/** What is needed to record a handler's metrics when it ends. */
export interface Measurement {
  readonly metrics: Metrics;
  /** The attributes of the handler's span, whether or not it has one. */
  readonly attributes: otel.Attributes;
  /** The attributes of each message that this handler is the first to get. */
  readonly delivered: readonly otel.Attributes[];
}

/** The handlers that have been called and have not returned yet. */
const onStack: Handling[] = [];

/**
 * From a message to its handlers whose promises are pending. A write here is slow, which is why a
 * synchronous handler is only on the stack.
 */
const pending = new WeakMap<object, Handling[]>();

/** A client makes a new object for each delivery, so a message that is here has been counted. */
const counted = new WeakSet<object>();

/** `true` the first time only, however many handlers and calls of `withMessage` get the message. */
export function claimDelivery(message: unknown): boolean {
  if (!isObject(message)) return true;
  if (counted.has(message)) return false;
  counted.add(message);
  return true;
}

/** With a call of `withMessage` inside a handler, one message has two running handlers. */
export function markFailed(message: unknown, errorType: string): void {
  if (!isObject(message)) return;
  const running = [...onStack, ...(pending.get(message) ?? [])];
  for (const handling of running) {
    if (handling.message === message) handling.markFailed(errorType);
  }
}

export class Handling implements Observer {
  /** A batch handler has no single message. */
  readonly message: object | undefined;

  readonly #span: otel.Span | undefined;
  readonly #measurement: Measurement | undefined;
  readonly #startTime: number;
  #state: 'called' | 'pending' | 'ended' = 'called';
  #errorType: string | undefined;

  constructor(message: unknown, span: otel.Span | undefined, measurement: Measurement | undefined) {
    this.message = isObject(message) ? message : undefined;
    this.#span = span;
    this.#measurement = measurement;
    this.#startTime = measurement ? performance.now() : 0;
  }

  /** Calls the handler in `context`. */
  run<T>(context: otel.Context, fn: () => T): T {
    if (this.#span === undefined && this.#measurement === undefined) return within(context, fn);
    onStack.push(this);
    try {
      return observe(() => within(context, fn), this);
    } finally {
      onStack.pop();
      if (this.message && this.#state === 'called') {
        this.#state = 'pending';
        addPending(this.message, this);
      }
    }
  }

  /** The first failure stands. */
  markFailed(errorType: string): void {
    this.#errorType ??= errorType;
  }

  settled(thrownType: string | undefined): void {
    if (this.message && this.#state === 'pending') removePending(this.message, this);
    this.#state = 'ended';

    const errorType = this.#errorType ?? thrownType;
    if (this.#span) endSpan(this.#span, errorType, thrownType);
    if (this.#measurement === undefined) return;

    const { metrics, attributes, delivered } = this.#measurement;
    const messages = delivered.map((each) => ({ attributes: each, errorType }));
    metrics.recordProcess(this.#startTime, { attributes, errorType }, messages);
  }
}

function addPending(message: object, handling: Handling): void {
  const others = pending.get(message);
  if (others) others.push(handling);
  else pending.set(message, [handling]);
}

function removePending(message: object, handling: Handling): void {
  const all = pending.get(message) ?? [];
  if (all.length > 1) all.splice(all.indexOf(handling), 1);
  else pending.delete(message);
}
