// The one span of a send that has more than `maxSpansPerSend` messages.
import type * as otel from '@opentelemetry/api';
import type { TraceContext } from '../../src/index.js';
import { commonAttributes, DESTINATION_NAME, DESTINATION_TEMPLATE } from './attributes.js';
import { toRemoteSpanContext } from './span-context.js';

const OF_THE_SEND = ['messaging.system', 'messaging.operation.name', 'messaging.operation.type'];
const OF_THE_DESTINATION = [
  DESTINATION_NAME,
  DESTINATION_TEMPLATE,
  'messaging.destination.anonymous',
  'messaging.destination.temporary',
];

/**
 * The span starts with the first message, since that needs its context. Of that message it takes what
 * is sure to hold for the others.
 */
export function firstAttributes(
  ofMessage: otel.Attributes,
  count: number,
  hasOneDestination: boolean,
): otel.Attributes {
  const attributes: otel.Attributes = { 'messaging.batch.message_count': count };
  for (const key of hasOneDestination ? [...OF_THE_SEND, ...OF_THE_DESTINATION] : OF_THE_SEND) {
    if (ofMessage[key] !== undefined) attributes[key] = ofMessage[key];
  }
  return attributes;
}

/** Adds what all the messages have in common, and a link to each context that one of them keeps. */
export function completeSharedSpan(
  span: otel.Span,
  messages: readonly { attributes: otel.Attributes; kept: TraceContext | undefined }[],
): void {
  if (!span.isRecording()) return;
  span.setAttributes(commonAttributes(messages.map(({ attributes }) => attributes)));
  for (const { kept } of messages) {
    // The API has `addLink` from version 1.9 on.
    if (kept) span.addLink?.({ context: toRemoteSpanContext(kept) });
  }
}
