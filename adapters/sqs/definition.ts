import type { AdapterDefinition } from '../../src/index.js';
import { sendingTo, stringAttribute } from '../aws/headers.js';
import { nameIn } from '../aws/wrap.js';
import { envelopeAttributes } from './headers.js';
import { fromXRay, toXRay, TRACE_HEADER } from './xray.js';

/** A SendMessage input or batch entry, a received message, or a Lambda record. */
export interface SqsMessage {
  MessageBody?: string | undefined;
  MessageAttributes?: object | undefined;
  MessageSystemAttributes?:
    { AWSTraceHeader?: { StringValue?: string | undefined } | undefined } | undefined;
  MessageId?: string | undefined;
  Body?: string | undefined;
  Attributes?: { AWSTraceHeader?: string | undefined } | undefined;
  messageId?: string;
  body?: string;
  messageAttributes?: object;
  attributes?: { AWSTraceHeader?: string | undefined };
  eventSourceARN?: string;
}

const MAX_BYTES = 1_048_576;

/** A received message does not say which queue it came from, so a wrapped client notes it. */
export const queueUrls = new WeakMap<SqsMessage, string | undefined>();

export const definition: AdapterDefinition<SqsMessage, object> = {
  system: 'aws_sqs',
  headers: (message) => message.MessageAttributes ?? message.messageAttributes,

  ...sendingTo<SqsMessage>({
    name: 'SQS',
    maxBytes: MAX_BYTES,
    // A queue's MaximumMessageSize applies to each entry, not to their sum.
    maxBatchBytes: (maxBytes) => Math.max(maxBytes, MAX_BYTES),
    bodyOf: (message) => message.MessageBody,
    copyAttributes: (attributes) => ({ ...attributes }),
  }),

  *readElsewhere(message, { traceHeader }, report) {
    yield envelopeAttributes(message.Body ?? message.body, report);

    const header =
      (message.Attributes ?? message.attributes)?.AWSTraceHeader ?? ownTraceHeader(message);
    if (header === undefined || traceHeader === 'never') return;
    const traceparent = fromXRay(header);
    if (traceparent) yield { traceparent: stringAttribute(traceparent) };
    else report({ type: 'invalid', field: TRACE_HEADER, reason: 'no valid Root and Parent' });
  },

  writeElsewhere(copy, context, hasRoom, { traceHeader }) {
    if (traceHeader === 'never' || (hasRoom && traceHeader !== 'always')) return undefined;
    const own = ownTraceHeader(copy);
    if (own !== undefined) {
      // The caller's header stays. It may carry this very trace.
      return fromXRay(own)?.includes(context.traceId) ? TRACE_HEADER : undefined;
    }
    const AWSTraceHeader = stringAttribute(toXRay(context));
    copy.MessageSystemAttributes = { ...copy.MessageSystemAttributes, AWSTraceHeader };
    return TRACE_HEADER;
  },

  describe(message, route) {
    const given = route?.destination ?? queueUrls.get(message);
    // Credentials can be before the host, or in a query.
    const url = given?.replace(/(?<=\/\/)[^/]*@|[?#].*/g, '');
    return {
      destination: nameIn(url ?? message.eventSourceARN),
      attributes: {
        'aws.sqs.queue.url': url,
        'messaging.message.id': message.MessageId ?? message.messageId,
      },
    };
  },
};

function ownTraceHeader(message: SqsMessage): string | undefined {
  return message.MessageSystemAttributes?.AWSTraceHeader?.StringValue;
}
