// The line that `NODE_DEBUG=trace-carrier` prints for a message that is sent.
import { debug, destinationIn } from '../../runtime/debug.js';
import { describerOf, type Route } from '../definition.js';
import type { Outgoing, Send } from './outgoing.js';

export function debugSend<M, H, R extends Route>(
  send: Send<M, H, R>,
  outgoing: Outgoing<M, H>,
  route: R | undefined,
): void {
  // The wrapper on top has printed it.
  if (send.outer) return;
  debug('send', {
    system: send.definition.system,
    destination: destinationIn(describerOf(send.definition, outgoing.given, route)),
    trace: outgoing.context?.traceId,
    from: sourceOf(send, outgoing),
    decision: outgoing.decision.action,
  });
}

function sourceOf<M, H, R extends Route>(send: Send<M, H, R>, outgoing: Outgoing<M, H>): string {
  if (outgoing.context === undefined) return 'nowhere';
  if (outgoing.isKept) return 'message';
  return send.active ? 'active context' : 'new trace';
}
