// Tells `onEvent`, the diagnostics channel and the tracer of whatever is refused or lost.
import { channel } from 'node:diagnostics_channel';
import { activeTracer } from './built-in-tracer.js';
import { debug, IS_DEBUGGING } from './debug.js';
import type { TraceEvent } from './trace-event.js';
import { warnOnce } from './warnings.js';

/** The part of the settings that says where events go. */
export interface EventSink {
  readonly onEvent?: ((event: TraceEvent) => unknown) | undefined;
  readonly system?: string | undefined;
  readonly isQuiet?: boolean;
}

/** For looking at a header whose faults are reported at another time, or by its consumer. */
export const QUIET: EventSink = { isQuiet: true };

const diagnostics = channel('trace-carrier');

let contextFaults = 0;

/** Reading is synchronous, so a rise across a read says that a context was there and was refused. */
export function contextFaultsSoFar(): number {
  return contextFaults;
}

function isContextFault(type: TraceEvent['type'], field: string): boolean {
  if (type === 'error') return field === 'message' || field === 'traceparent';
  return type === 'invalid' && field !== 'baggage' && field !== 'tracestate';
}

/** `span` is that of the send which the event is about. */
export function report(
  sink: EventSink,
  type: TraceEvent['type'],
  field: string,
  reason: string,
  span?: object,
): void {
  if (isContextFault(type, field)) contextFaults++;
  if (sink.isQuiet) return;
  const { system, onEvent } = sink;
  const event: TraceEvent = system ? { type, field, reason, system } : { type, field, reason };

  if (IS_DEBUGGING) debug('event', { system, type, field, reason });
  activeTracer().record(event, span);
  diagnostics.publish(event);
  if (onEvent) callListener(onEvent, event);

  const isHeard = onEvent !== undefined || diagnostics.hasSubscribers;
  if (type === 'dropped' && field === 'traceparent' && !isHeard) {
    // The numbers differ from message to message, while the cause stays the same.
    warnOnce(reason.replace(/\d+/g, ''), `traceparent dropped: ${reason}`);
  }
}

/** Gives the error's name alone, because its message might quote the data. */
export function reportThrown(sink: EventSink, field: string, error: unknown): void {
  const name = (error as Partial<Error> | undefined)?.name;
  const thrown = typeof name === 'string' ? name : typeof error;
  report(sink, 'error', field, `${thrown} thrown while using ${field}`);
}

function callListener(onEvent: (event: TraceEvent) => unknown, event: TraceEvent): void {
  const failed = (error: unknown): void => reportThrown({ system: event.system }, 'onEvent', error);
  try {
    const result = onEvent(event);
    if (result instanceof Promise) result.catch(failed);
  } catch (error) {
    failed(error);
  }
}
