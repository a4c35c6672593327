// AWSTraceHeader, the system attribute that takes no slot and no bytes. It is in X-Ray's format.
// The ordinary attributes are in ../aws/headers.ts.
import type { ForeignContext, Options, TraceContext, TraceEvent } from '../../src/index.js';
import { parseXRay, rewriteXRay } from '../../src/kit.js';
import { stringAttribute } from '../aws/headers.js';
import { ambientXRayHeader } from '../aws/x-ray.js';
import type { SqsMessage } from './types.js';

export const TRACE_HEADER = 'AWSTraceHeader';

export function readTraceHeader(
  message: SqsMessage,
  { traceHeader }: Options<never>,
  report: (event: TraceEvent) => void,
): ForeignContext | undefined {
  const received = (message.Attributes ?? message.attributes)?.AWSTraceHeader;
  const header = received ?? callersTraceHeader(message);
  if (header === undefined || traceHeader === 'never') return undefined;

  const parsed = parseXRay(header);
  if (!('fault' in parsed)) return parsed;
  report({ type: 'invalid', field: TRACE_HEADER, reason: parsed.fault });
  return undefined;
}

/** Gives the header's name if the context is in it afterwards. */
export function writeTraceHeader(
  copy: SqsMessage,
  context: TraceContext,
  hasRoom: boolean,
  { traceHeader }: Options<never>,
  replaced: TraceContext | undefined,
): string | undefined {
  if (traceHeader === 'never') return undefined;
  const isWanted = !hasRoom || traceHeader === 'always';
  const callers = callersTraceHeader(copy);
  if (callers === undefined) {
    return isWanted ? setTraceHeader(copy, context, ambientXRayHeader()) : undefined;
  }

  // The caller's header stays, unless it is an earlier position in the trace that is sent or
  // replaced, or is the only place that is left for a context of its own trace.
  const parsed = parseXRay(callers);
  const traceId = 'fault' in parsed ? undefined : parsed.traceId;
  const isSameTrace = traceId === context.traceId;
  const isStale = replaced !== undefined && (isSameTrace || traceId === replaced.traceId);
  if (isStale || (isSameTrace && !hasRoom)) return setTraceHeader(copy, context, callers);
  return isWanted && isSameTrace ? TRACE_HEADER : undefined;
}

export function removeTraceHeader(copy: SqsMessage): void {
  if (copy.MessageSystemAttributes?.AWSTraceHeader === undefined) return;
  const others = { ...copy.MessageSystemAttributes };
  delete others.AWSTraceHeader;
  copy.MessageSystemAttributes = Object.keys(others).length > 0 ? others : undefined;
}

function callersTraceHeader(message: SqsMessage): string | undefined {
  return message.MessageSystemAttributes?.AWSTraceHeader?.StringValue;
}

function setTraceHeader(copy: SqsMessage, context: TraceContext, earlier: string = ''): string {
  const AWSTraceHeader = stringAttribute(rewriteXRay(earlier, context));
  copy.MessageSystemAttributes = { ...copy.MessageSystemAttributes, AWSTraceHeader };
  return TRACE_HEADER;
}
