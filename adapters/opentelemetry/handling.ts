// One call of a handler, from its start to its end.
import type * as otel from '@opentelemetry/api';
import { type Arrival, isObject } from '../../src/tracer-seam.js';
import { within } from './active.js';
import {
  addLateAttributes,
  type Attributed,
  DESTINATION_TEMPLATE,
  spanNameOf,
} from './attributes.js';
import type { Metrics } from './metrics.js';
import type { Settings } from './options.js';
import { observe, type Observer, type Thrown, thrownIfAny } from './outcome.js';
import { endSpan } from './spans.js';

/** What is needed to record a handler's metrics when it ends. */
export interface Measurement {
  readonly metrics: Metrics;
  /** The attributes of the handler's span, whether or not it has one. */
  readonly attributes: otel.Attributes;
  /** The attributes of each message that this handler is the first to get. */
  readonly delivered: readonly otel.Attributes[];
}

const NONE: readonly Handling[] = [];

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

/** A message has a second one only if a call inside its handler reads it as of another trace. */
export function runningHandlings(message: unknown): readonly Handling[] {
  if (!isObject(message)) return NONE;
  const waiting = pending.get(message) ?? NONE;
  if (onStack.length === 0) return waiting;
  return [...waiting, ...onStack.filter((handling) => handling.message === message)];
}

export function markFailed(message: unknown, errorType: string): void {
  for (const handling of runningHandlings(message)) handling.markFailed(errorType);
}

export function hold(
  message: unknown,
  attributes?: otel.Attributes,
): ((error?: unknown) => void) | undefined {
  const handling = runningHandlings(message).at(-1);
  if (attributes) handling?.addAttributes(attributes);
  return handling?.hold();
}

export class Handling implements Observer {
  /** A batch handler has no single message. */
  readonly arrival: Arrival | undefined;
  readonly message: object | undefined;
  readonly context: otel.Context;

  readonly #settings: Settings;
  readonly #operation: Attributed;
  readonly #span: otel.Span | undefined;
  readonly #measurement: Measurement | undefined;
  readonly #startTime: number;
  #state: 'called' | 'pending' | 'ended' = 'called';
  /** The handler, and whatever else has joined or holds it. It ends with the last of them. */
  #unsettled = 1;
  #errorType: string | undefined;
  #thrown: Thrown | undefined;

  constructor(
    settings: Settings,
    arrival: Arrival | undefined,
    operation: Attributed,
    context: otel.Context,
    span: otel.Span | undefined,
    measurement: Measurement | undefined,
  ) {
    const message = arrival && identityOf(arrival);
    this.arrival = arrival;
    this.message = isObject(message) ? message : undefined;
    this.context = context;
    this.#settings = settings;
    this.#operation = operation;
    this.#span = span;
    this.#measurement = measurement;
    this.#startTime = measurement ? performance.now() : 0;
  }

  /** Calls the handler. */
  run<T>(fn: () => T): T {
    const { context } = this;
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

  /** Calls a further handler of the message as a part of this one. */
  join<T>(context: otel.Context, fn: () => T): T {
    this.#unsettled++;
    return observe(() => within(context, fn), this);
  }

  hold(): (error?: unknown) => void {
    this.#unsettled++;
    let isReleased = false;
    return (error) => {
      if (isReleased) return;
      isReleased = true;
      this.settled(thrownIfAny(error));
    };
  }

  /** They count for the metrics too, and a template among them renames the span. */
  addAttributes(attributes: otel.Attributes): void {
    addLateAttributes(this.#span, this.#operation, attributes);
    if (attributes[DESTINATION_TEMPLATE] === undefined) return;
    this.#span?.updateName(spanNameOf('process', this.#operation.attributes));
  }

  /** The first failure stands. */
  markFailed(errorType: string): void {
    this.#errorType ??= errorType;
  }

  settled(thrown: Thrown | undefined): void {
    if (thrown && (this.arrival?.isFailure?.(thrown.error) ?? true)) {
      this.#errorType ??= thrown.type;
      this.#thrown ??= thrown;
    }
    this.#unsettled--;
    if (this.#unsettled === 0) this.#end();
  }

  #end(): void {
    if (this.message && this.#state === 'pending') removePending(this.message, this);
    this.#state = 'ended';

    const errorType = this.#errorType;
    if (this.#span) endSpan(this.#span, errorType, this.#thrown, this.#settings);
    if (this.#measurement === undefined) return;

    const { metrics, attributes, delivered } = this.#measurement;
    const messages = delivered.map((each) => ({ attributes: each, errorType }));
    metrics.recordProcess(this.#startTime, { attributes, errorType }, messages, this.context);
  }
}

export function identityOf({ identity, message }: Arrival): unknown {
  return identity ?? message;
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
