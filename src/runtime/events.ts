import { channel } from 'node:diagnostics_channel';
import { shared } from './shared.js';

/** Something was refused, cut, dropped or rerouted. */
export interface TraceEvent {
  type: 'invalid' | 'truncated' | 'dropped' | 'fallback' | 'error';
  /** The header concerned, or the option whose function failed. */
  field: string;
  /** The cause and, for a cap, the numbers. It never quotes a body or a header. */
  reason: string;
  system?: string;
}

/** The part of the settings that says where events go. */
export interface Audience {
  readonly onEvent?: (event: TraceEvent) => unknown;
  readonly system?: string;
  readonly isQuiet?: boolean;
}

const diagnostics = channel('trace-carrier');

export function report(
  { onEvent, system, isQuiet }: Audience,
  type: TraceEvent['type'],
  field: string,
  reason: string,
  span?: object,
): void {
  if (isQuiet) return;
  const event: TraceEvent = system ? { type, field, reason, system } : { type, field, reason };
  shared.tracer?.record(event, span);
  diagnostics.publish(event);
  if (onEvent) {
    const failed = (error: unknown): void => reportThrown({ system }, 'onEvent', error);
    try {
      const result = onEvent(event);
      if (result instanceof Promise) result.catch(failed);
    } catch (error) {
      failed(error);
    }
  } else if (type === 'dropped' && field === 'traceparent' && !diagnostics.hasSubscribers) {
    warnOnce(reason);
  }
}

/** Gives the error's name alone: its message might quote the data. */
export function reportThrown(audience: Audience, field: string, error: unknown): void {
  const name = (error as Partial<Error> | undefined)?.name;
  const thrown = typeof name === 'string' ? name : typeof error;
  report(audience, 'error', field, `${thrown} thrown while using ${field}`);
}

function warnOnce(reason: string): void {
  const cause = reason.replace(/\d+/g, '');
  if (shared.warned.has(cause)) return;
  shared.warned.add(cause);
  process.emitWarning(`traceparent dropped: ${reason}`, 'TraceCarrierWarning');
}
