import type { Attributes, MeterProvider, TracerProvider } from '@opentelemetry/api';

/** What a `relation` function is told of a message that is about to be handled. */
export interface MessageInfo {
  /** The `messaging.system`, such as `'kafka'`. */
  system: string;
  /** The `messaging.destination.name`, if it is known. */
  destination: string | undefined;
  /** The message, in its client's own form. Do not change it. */
  message: unknown;
}

/** What an `attributes` function is told of a message that is about to be sent or handled. */
export interface OperationInfo extends MessageInfo {
  operation: 'send' | 'process';
}

export interface OpenTelemetryOptions {
  /** `false` propagates the application's own spans, and adds none. Default `true`. */
  spans?: boolean | undefined;
  /** Whether the messaging metrics go to the global meter provider. Default `true`. */
  metrics?: boolean | undefined;
  /** Whether a failed span has the error's message and stack, which can quote a body. Default `false`. */
  errorDetails?: boolean | undefined;
  /** A send of more messages than this gets one span for all of them. Default `512`. */
  maxSpansPerSend?: number | undefined;
  /**
   * A message's span is the `'child'` of its producer's, by default, or starts a new trace with a
   * `'link'` to it. A function chooses for each message.
   */
  relation?: 'child' | 'link' | ((info: MessageInfo) => 'child' | 'link' | undefined) | undefined;
  /**
   * Gives further attributes for a message's span, before the sampler runs. A key that is set to
   * `undefined` removes a built-in attribute.
   */
  attributes?: ((info: OperationInfo) => Attributes | undefined) | undefined;
  /** Where the spans go. Default: the global provider. */
  tracerProvider?: TracerProvider | undefined;
  /** Where the metrics go. Default: the global provider. */
  meterProvider?: MeterProvider | undefined;
}
