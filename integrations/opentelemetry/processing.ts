// A process span and its metrics, from the first call of the application's code to the end of the last.
import type * as otel from '@opentelemetry/api';
import type { Arrival, Delivery, Tracer } from '../../src/tracer-seam.js';
import { findDelivery, keepDelivery } from '../../src/tracer-seam.js';
import { activeContext, within } from './active.js';
import {
  addLateAttributes,
  type Attributed,
  DESTINATION_TEMPLATE,
  spanNameOf,
} from './attributes.js';
import { CALL } from './handler-context.js';
import { AGE, historyAttributesOf } from './history.js';
import type { Metrics } from './metrics.js';
import type { BridgeSettings } from './options.js';
import { observe, type Observer, type Thrown, thrownIfAny, thrownOf } from './outcome.js';
import { endSpan } from './spans.js';

/** A message that a handler gets, with the attributes of its span. */
export interface Member {
  readonly arrival: Arrival;
  readonly attributes: otel.Attributes;
}

/** What is needed to record a handler's metrics when it ends. */
interface Measurement {
  readonly metrics: Metrics;
  readonly startTime: number;
  /** The attributes of each message that this handler is the first to get. */
  readonly delivered: readonly otel.Attributes[];
}

/** How the message was read for this span. It leaves the message out, which may be large. */
export interface Continuation extends Pick<Arrival, 'baggage' | 'isFailure'> {
  readonly continuedTraceId: string | undefined;
  readonly hasContext: boolean;
  readonly isOfHandler: boolean;
}

/** An earlier release of the core may have made no record, and may name no identity. */
export function deliveryOf({ identity, message }: Arrival): Delivery {
  return findDelivery(identity ?? message) ?? keepDelivery(identity ?? message);
}

/** A message is counted once, however many handlers and calls of `withMessage` get it. */
export function measure(
  metrics: Metrics,
  members: readonly Member[],
  context: otel.Context,
): Measurement {
  const delivered: otel.Attributes[] = [];
  for (const { arrival, attributes } of members) {
    const delivery = deliveryOf(arrival);
    if (delivery.isCounted) continue;
    delivery.isCounted = true;
    metrics.countIfLost(attributes, arrival);
    const age = historyAttributesOf(arrival)[AGE];
    if (typeof age === 'number') metrics.recordAge(age, attributes, context);
    delivered.push(attributes);
  }
  return { metrics, delivered, startTime: performance.now() };
}

function processingsOf(identity: unknown): readonly Processing[] {
  return (findDelivery(identity)?.processings as readonly Processing[] | undefined) ?? [];
}

export function markFailed(
  identity: unknown,
  errorType: string,
  attributes?: otel.Attributes,
): void {
  for (const processing of processingsOf(identity)) processing.markFailed(errorType, attributes);
}

export function recordError(error: unknown): void {
  (activeContext().getValue(CALL) as Call | undefined)?.processing.fail(thrownOf(error));
}

export function abandon(identity: unknown): void {
  for (const processing of processingsOf(identity)) processing.end();
}

export const hold: NonNullable<Tracer['hold']> = (identity, attributes) =>
  processingsOf(identity)
    .findLast(({ isRunning }) => isRunning)
    ?.hold(attributes);

export class Processing {
  isRunning = true;
  /** The call that has started the span. */
  first: Call | undefined;

  /** The calls and the holds that have not ended. The span ends with the last of them. */
  #unsettled = 0;
  #errorType: string | undefined;
  #thrown: Thrown | undefined;

  constructor(
    private readonly settings: BridgeSettings,
    private readonly operation: Attributed,
    readonly context: otel.Context,
    private readonly span: otel.Span | undefined,
    private readonly measurement: Measurement | undefined,
    /** A batch handler has no single message. */
    readonly continuation?: Continuation,
  ) {}

  /** Calls a handler, or the callback of `withMessage`. `outer` is the call that it is made from. */
  call<T>(context: otel.Context, outer: Call | undefined, fn: () => T): T {
    const call = new Call(this, outer);
    this.first ??= call;
    this.#unsettled++;
    return observe(() => within(context.setValue(CALL, call), fn), call);
  }

  /** The attributes count for the metrics too, and a template among them renames the span. */
  hold(attributes: otel.Attributes = {}): (error?: unknown) => void {
    addLateAttributes(this.span, this.operation, attributes);
    const hasTemplate = attributes[DESTINATION_TEMPLATE] !== undefined;
    if (hasTemplate) this.span?.updateName(spanNameOf('process', this.operation.attributes));

    const call = new Call(this, undefined);
    this.#unsettled++;
    return (error) => call.settled(thrownIfAny(error));
  }

  /** The first failure stands. */
  markFailed(errorType: string, attributes: otel.Attributes = {}): void {
    if (!this.isRunning) return;
    this.#errorType ??= errorType;
    addLateAttributes(this.span, this.operation, attributes);
  }

  fail(thrown: Thrown): void {
    if (!this.isRunning || this.continuation?.isFailure?.(thrown.error) === false) return;
    this.#errorType ??= thrown.type;
    this.#thrown ??= thrown;
  }

  callEnded(thrown: Thrown | undefined): void {
    if (thrown) this.fail(thrown);
    this.#unsettled--;
    if (this.#unsettled === 0) this.end();
  }

  end(): void {
    if (!this.isRunning) return;
    this.isRunning = false;
    const errorType = this.#errorType;
    if (this.span) endSpan(this.span, errorType, this.#thrown, this.settings);
    if (this.measurement === undefined) return;

    const { metrics, startTime, delivered } = this.measurement;
    const handler = { attributes: this.operation.attributes, errorType };
    const messages = delivered.map((attributes) => ({ attributes, errorType }));
    metrics.recordProcess(startTime, handler, messages, this.context);
  }
}

/** One call of the application's code within a span. */
export class Call implements Observer {
  isRunning = true;

  constructor(
    readonly processing: Processing,
    readonly outer: Call | undefined,
  ) {}

  /** A call around this one that is still running may catch the error and try again, so it decides. */
  settled(thrown: Thrown | undefined): void {
    if (!this.isRunning) return;
    this.isRunning = false;
    let outer = this.outer;
    while (outer && !outer.isRunning) outer = outer.outer;
    this.processing.callEnded(outer ? undefined : thrown);
  }
}
