// For a send that is asked for other tracers' headers, or whose message may have some that are stale.
import type { Draft } from '../../carrier/draft.js';
import { planOtherFormats } from '../../carrier/write-formats.js';
import type { Route } from '../definition.js';
import type { Outgoing, Send } from './outgoing.js';

export function draftOtherFormats<M, H, R extends Route>(
  { settings, active, sending }: Send<M, H, R>,
  { scan, context, decision }: Outgoing<M, H>,
  draft: Draft,
): void {
  const replacing = {
    traceIds: [decision.found?.traceId, active?.traceId, sending?.linkedTraceId],
    overwritesAny: settings.existing === 'replace',
    baggage: settings.baggage === false ? undefined : draft.baggage,
  };
  draft.otherFormats = planOtherFormats(scan, context, replacing, settings);
}
