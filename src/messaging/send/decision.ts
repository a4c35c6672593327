// The one rule for a message that has trace headers before it is sent. docs/reference/api.md has
// the same rule as a table.
import { isSameTrace } from '../../carrier/formats/format.js';
import type { Mode, Options } from '../../runtime/options.js';
import type { TraceContext } from '../../values/trace-context.js';

/** All that the decision depends on. */
export interface Situation {
  readonly existing: Options['existing'];
  readonly mode: Mode;
  /** The context that the message has. */
  readonly found: TraceContext | undefined;
  /** The active trace, and the one that the running handler links to in place of continuing it. */
  readonly activeTraceIds: readonly (string | undefined)[];
  /** Whether the message holds a trace or the baggage that the running handler refused. */
  readonly holdsRefused: boolean;
  /** Whether a wrapped facade on top of this client has traced the message already. */
  readonly isPassedOn: boolean;
}

export type Decision =
  /** The message goes with the context that it has. */
  | { readonly action: 'keep'; readonly found: TraceContext }
  /** Every trace header is removed, and the active context is written. */
  | { readonly action: 'purge'; readonly found: TraceContext | undefined }
  /** The active context is written, also over the other headers of the trace that was found. */
  | { readonly action: 'replace'; readonly found: TraceContext | undefined }
  /** The active context is written, and a baggage header of the caller's own is merged with it. */
  | { readonly action: 'add'; readonly found: undefined };

export const ADD: Decision = { action: 'add', found: undefined };

/** The first case that applies wins. */
export function decide(situation: Situation): Decision {
  const { existing, mode, found, activeTraceIds, holdsRefused, isPassedOn } = situation;
  if (found && existing === 'keep') return { action: 'keep', found };
  if (mode === 'restart' || holdsRefused) return { action: 'purge', found };
  if (isPassedOn) return found ? { action: 'keep', found } : ADD;
  if (existing === 'replace') return { action: 'replace', found };
  if (found === undefined) return ADD;

  // A consumed message that is forwarded with its headers is in the active trace. An outbox's
  // message is in the trace of the request that stored it.
  const isActiveTrace = activeTraceIds.some((id) => id && isSameTrace(id, found.traceId));
  return isActiveTrace ? { action: 'replace', found } : { action: 'keep', found };
}
