import type { MessageAttributeValue, PublishBatchCommandInput } from '@aws-sdk/client-sns';
import { defineAdapter, type Options, type TraceContext } from '../../src/index.js';
import { intercept, type Next, sendEntries, sendOne } from '../aws/wrap.js';
import { copyOf } from '../../src/messaging/copy.js';
import { definition, type SnsMessage } from './definition.js';

export type { SnsMessage } from './definition.js';

const adapter = defineAdapter(definition);

/** Traces Publish and PublishBatch, and returns the same client. */
export function wrapClient<C extends { middlewareStack: object }>(
  client: C,
  options?: Options<SnsMessage>,
): C {
  return adapter.wrapClient(client, options, (sender) => {
    intercept(client, {
      PublishCommand: (input: SnsMessage, next: Next) =>
        sendOne(sender, input, destinationOf(input), next),

      PublishBatchCommand: (input: PublishBatchCommandInput, next: Next) =>
        sendEntries<SnsMessage & { Id?: string }>(
          sender,
          input.PublishBatchRequestEntries,
          input.TopicArn,
          (PublishBatchRequestEntries) => next({ ...copyOf(input), PublishBatchRequestEntries }),
        ),
    });
  });
}

function destinationOf(input: SnsMessage): string | undefined {
  return input.TopicArn ?? input.TargetArn;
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

/** The context on a parsed notification, as an HTTP subscriber gets it, or on a Lambda record. */
export function extract<M extends SnsMessage>(
  notification: M,
  options?: Options<M>,
): TraceContext | undefined {
  return adapter.extract(notification, options);
}
