// One call of a handler, from its start to its end.
import type * as otel from '@opentelemetry/api';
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

/** From a message to its handlers that are running. With `withMessage` inside a handler it has two. */
const running = new WeakMap<object, Handling[]>();

/** A client makes a new object for each delivery, so a message that is here has been counted. */
const counted = new WeakSet<object>();

/** `true` the first time only, however many handlers and calls of `withMessage` get the message. */
export function claimDelivery(message: unknown): boolean {
  if (!isObject(message)) return true;
  if (counted.has(message)) return false;
  counted.add(message);
  return true;
}

export function markFailed(message: unknown, errorType: string): void {
  if (!isObject(message)) return;
  for (const handling of running.get(message) ?? []) handling.markFailed(errorType);
}

export class Handling implements Observer {
  readonly #span: otel.Span | undefined;
  readonly #measurement: Measurement | undefined;
  readonly #startTime: number;
  #message: object | undefined;
  #errorType: string | undefined;

  constructor(span: otel.Span | undefined, measurement: Measurement | undefined) {
    this.#span = span;
    this.#measurement = measurement;
    this.#startTime = measurement ? performance.now() : 0;
  }

  /** Calls the handler in `context`. A batch handler has no single `message`. */
  run<T>(context: otel.Context, message: unknown, fn: () => T): T {
    if (this.#span === undefined && this.#measurement === undefined) return within(context, fn);
    if (isObject(message)) {
      this.#message = message;
      addRunning(message, this);
    }
    return observe(() => within(context, fn), this);
  }

  /** The first failure stands. */
  markFailed(errorType: string): void {
    this.#errorType ??= errorType;
  }

  settled(thrownType: string | undefined): void {
    if (this.#message) removeRunning(this.#message, this);
    const errorType = this.#errorType ?? thrownType;
    if (this.#span) endSpan(this.#span, errorType, thrownType);
    if (this.#measurement === undefined) return;

    const { metrics, attributes, delivered } = this.#measurement;
    const messages = delivered.map((each) => ({ attributes: each, errorType }));
    metrics.recordProcess(this.#startTime, { attributes, errorType }, messages);
  }
}

function addRunning(message: object, handling: Handling): void {
  const others = running.get(message);
  if (others) others.push(handling);
  else running.set(message, [handling]);
}

function removeRunning(message: object, handling: Handling): void {
  const all = running.get(message) ?? [];
  if (all.length > 1) all.splice(all.indexOf(handling), 1);
  else running.delete(message);
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}
