import type { MessageAttributeValue } from '@aws-sdk/client-sns';
import { defineAdapter, type Options, type TraceContext } from '../../src/index.js';
import { definition } from './definition.js';
import type { SnsMessage } from './types.js';
import { destinationOf, instrumentClient } from './wrap.js';

export type { SnsMessage } from './types.js';

const adapter = defineAdapter(definition);

/**
 * Traces Publish and PublishBatch, and returns the same client.
 *
 * A span is named for its topic, and never for a mobile endpoint's ARN. With
 * `writeFormats: ['datadog']`, the `_datadog` attribute is `Binary`, because dd-trace reads no
 * other type inside an envelope.
 */
export function wrapClient<C extends { middlewareStack: object } | { send: unknown }>(
  client: C,
  options?: Options<SnsMessage>,
): C {
  return adapter.wrapClient(client, options, (sender) => instrumentClient(client, sender));
}

/** A copy of a Publish input or batch entry, with `context`. It cannot see the other entries. */
export function inject<M extends SnsMessage>(
  context: TraceContext | undefined,
  input: M,
  options?: Options<M>,
): M & { MessageAttributes: Record<string, MessageAttributeValue> } {
  const copy = adapter.inject(context, input, options, { destination: destinationOf(input) });
  return copy as ReturnType<typeof inject<M>>;
}

/**
 * The context on a parsed notification, as an HTTP subscriber gets it, or on a Lambda record.
 *
 * It does not check the notification's signature.
 */
export function extract<M extends SnsMessage>(
  notification: M,
  options?: Options<M>,
): TraceContext | undefined {
  return adapter.extract(notification, options);
}
