import type { Attributes, MeterProvider, TracerProvider } from '@opentelemetry/api';

/** What a `relation` function is told of a message that is about to be handled. */
export interface MessageInfo {
  /** The `messaging.system`, such as `'kafka'`. */
  system: string;
  /** The `messaging.destination.name`, if it is known. */
  destination: string | undefined;
  /**
   * The message, in its client's own form. Do not change it. A received one is the object that the
   * adapter's `extract` takes. One that is being sent is:
   *
   * - on Kafka and Pub/Sub, the message that you passed
   * - on AWS, the input or the entry
   * - on RabbitMQ, `{ content, fields, properties }`
   * - on NATS, `{ subject, data, headers }`
   * - on BullMQ, `{ name, data, opts }`
   * - on MQTT, the publish options with `topic` and `payload`
   */
  message: unknown;
}

/** What an `attributes` function is told of a message that is about to be sent or handled. */
export interface OperationInfo extends MessageInfo {
  operation: 'send' | 'process';
}

export interface OpenTelemetryOptions {
  /**
   * `false` propagates the application's own spans, and adds none. Metrics are still recorded. No
   * sampler is asked then, so `sampleRate` decides for a header that makes no decision. Default `true`.
   */
  spans?: boolean | undefined;
  /**
   * Whether the messaging metrics are recorded. Default `true`.
   *
   * The two durations have the conventions' buckets, from 0.005 to 10 seconds, and the age has
   * buckets from 0.01 seconds up to a day. A message counts as consumed once, with the outcome of
   * the first handler that gets it. So a batch handler that calls `withMessage` for each of its 10
   * messages gives 10 consumed messages and 11 durations.
   */
  metrics?: boolean | undefined;
  /** Whether a failed span has the error's message and stack, which can quote a body. Default `false`. */
  errorDetails?: boolean | undefined;
  /**
   * A send of more messages than this gets one span for all of them, so that it cannot overflow the
   * SDK's queue. That span has `messaging.batch.message_count`, and fails if any message does.
   * Default `512`.
   */
  maxSpansPerSend?: number | undefined;
  /**
   * A message's span is the `'child'` of its producer's, by default, or starts a new trace with a
   * `'link'` to it. The new trace keeps the baggage, but for Sentry's members about the old trace.
   *
   * A function chooses for each message that has a context which may be continued. `undefined` means
   * `'child'`. So does a throw or any other answer, which also gives an event and one warning.
   */
  relation?: 'child' | 'link' | ((info: MessageInfo) => 'child' | 'link' | undefined) | undefined;
  /**
   * Gives further attributes for a message's span, before the sampler runs. A key that is set to
   * `undefined` removes a built-in attribute.
   *
   * For a batch handler it is called for each message. What is the same for all of them goes on the
   * batch's span, and the rest goes on each message's link. If it throws or returns no object of
   * attributes, it is ignored for that message, with an event and one warning.
   */
  attributes?: ((info: OperationInfo) => Attributes | undefined) | undefined;
  /** Where the spans go. Default: the global provider. */
  tracerProvider?: TracerProvider | undefined;
  /** Where the metrics go. Default: the global provider. */
  meterProvider?: MeterProvider | undefined;
}
