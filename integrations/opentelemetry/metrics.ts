// The four metrics of the messaging semantic conventions, a message's age, and the count of
// contexts that were lost.
import * as otel from '@opentelemetry/api';
import { type Arrival, reportThrown } from '../../src/tracer-seam.js';
import {
  commonAttributes,
  DESTINATION_NAME,
  DESTINATION_TEMPLATE,
  ERROR_TYPE,
  lastingDestinationName,
} from './attributes.js';
import { AGE } from './history.js';

const BUCKETS = [0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10];
/** A message can wait far longer than a handler takes. These go up to a day. */
const AGE_BUCKETS = [0.01, 0.05, 0.1, 0.5, 1, 5, 10, 30, 60, 300, 900, 3600, 21_600, 86_400];

/** Each value makes a time series, so ids, keys, URLs and custom attributes stay on the span. */
const COPIED_FROM_SPAN = [
  'messaging.system',
  'messaging.operation.name',
  DESTINATION_TEMPLATE,
  'messaging.destination.partition.id',
  'messaging.destination.subscription.name',
  'messaging.consumer.group.name',
  'server.address',
  'server.port',
];

/** A message, as it is counted. */
export interface Counted {
  /** The attributes of its span, whether or not it has one. */
  readonly attributes: otel.Attributes;
  readonly errorType: string | undefined;
}

/** A `context` is that of the span, which an exemplar points to. The active one may be anybody's. */
export class Metrics {
  readonly #sendDuration: otel.Histogram;
  readonly #processDuration: otel.Histogram;
  readonly #age: otel.Histogram;
  readonly #sent: otel.Counter;
  readonly #consumed: otel.Counter;
  readonly #losses: otel.Counter;

  constructor(meter: otel.Meter) {
    const histogram = (name: string, description: string, buckets = BUCKETS): otel.Histogram => {
      const advice = { explicitBucketBoundaries: [...buckets] };
      return meter.createHistogram(name, { description, unit: 's', advice });
    };
    const counter = (name: string, description: string): otel.Counter =>
      meter.createCounter(name, { description, unit: '{message}', valueType: otel.ValueType.INT });

    this.#sendDuration = histogram('messaging.client.operation.duration', 'How long a send took.');
    this.#processDuration = histogram('messaging.process.duration', 'How long a handler took.');
    this.#age = histogram(
      AGE,
      'How long a message had waited when its handler began.',
      AGE_BUCKETS,
    );
    this.#sent = counter(
      'messaging.client.sent.messages',
      'Messages that a producer tried to send.',
    );
    this.#consumed = counter(
      'messaging.client.consumed.messages',
      'Messages that reached a handler.',
    );
    this.#losses = counter(
      'trace_carrier.context.losses',
      'Messages whose context was lost or cut.',
    );
  }

  /** One call of a send has one duration. It counts as failed if none of its messages was sent. */
  recordSend(startTime: number, messages: readonly Counted[], context: otel.Context): void {
    try {
      const seconds = secondsSince(startTime);
      const groups = groupsOf(messages);
      for (const { count, attributes } of groups) this.#sent.add(count, attributes, context);

      const attributes = commonAttributes(groups.map((group) => group.attributes));
      attributes['messaging.operation.type'] = 'send';
      const hasFailed = messages.every(({ errorType }) => errorType !== undefined);
      if (hasFailed) attributes[ERROR_TYPE] = messages[0]?.errorType;
      this.#sendDuration.record(seconds, attributes, context);
    } catch (error) {
      reportThrown({}, 'metrics', error);
    }
  }

  /** `delivered` are those of the handler's messages that no other handler has counted. */
  recordProcess(
    startTime: number,
    handler: Counted,
    delivered: readonly Counted[],
    context: otel.Context,
  ): void {
    try {
      this.#processDuration.record(secondsSince(startTime), metricAttributesOf(handler), context);
      for (const { count, attributes } of groupsOf(delivered)) {
        this.#consumed.add(count, attributes, context);
      }
    } catch (error) {
      reportThrown({}, 'metrics', error);
    }
  }

  recordAge(seconds: number, attributes: otel.Attributes, context: otel.Context): void {
    try {
      this.#age.record(seconds, metricAttributesOf({ attributes, errorType: undefined }), context);
    } catch (error) {
      reportThrown({}, 'metrics', error);
    }
  }

  /** `ofSpan` are the attributes of the message's span. */
  countLoss(ofSpan: otel.Attributes, reason: string): void {
    const attributes: otel.Attributes = { 'trace_carrier.reason': reason };
    const known = {
      ...ofSpan,
      [DESTINATION_NAME]: lastingDestinationName(ofSpan),
    } as otel.Attributes;
    for (const key of ['messaging.system', DESTINATION_NAME, DESTINATION_TEMPLATE]) {
      if (known[key] !== undefined) attributes[key] = known[key];
    }
    try {
      this.#losses.add(1, attributes);
    } catch (error) {
      reportThrown({}, 'metrics', error);
    }
  }

  /** A restart is on purpose, and so is no loss. */
  countIfLost(ofSpan: otel.Attributes, { notContinued }: Arrival): void {
    if (notContinued && notContinued !== 'restarted') this.countLoss(ofSpan, notContinued);
  }
}

function secondsSince(startTime: number): number {
  return (performance.now() - startTime) / 1000;
}

interface Group {
  readonly attributes: otel.Attributes;
  count: number;
}

/** The SDK hashes the attributes of every measurement, so neighbours that are alike make one. */
function groupsOf(messages: readonly Counted[]): Group[] {
  const groups: Group[] = [];
  for (const message of messages) {
    const attributes = metricAttributesOf(message);
    const last = groups.at(-1);
    if (last && areAlike(last.attributes, attributes)) last.count++;
    else groups.push({ attributes, count: 1 });
  }
  return groups;
}

function metricAttributesOf({ attributes, errorType }: Counted): otel.Attributes {
  const copied: otel.Attributes = {};
  for (const key of COPIED_FROM_SPAN) {
    const value = attributes[key];
    if (value !== undefined) copied[key] = value;
  }
  const destination = lastingDestinationName(attributes);
  if (destination !== undefined) copied[DESTINATION_NAME] = destination;
  if (errorType !== undefined) copied[ERROR_TYPE] = errorType;
  return copied;
}

function areAlike(one: otel.Attributes, other: otel.Attributes): boolean {
  const keys = Object.keys(one);
  return keys.length === Object.keys(other).length && keys.every((key) => one[key] === other[key]);
}
