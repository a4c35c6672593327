// An adapter's `inject`. It takes the way of a send, but is told the context and chooses none.
import { draftForInject, replacedIn } from '../../carrier/inject.js';
import { currentRefused } from '../../runtime/consumed.js';
import { reportThrown } from '../../runtime/events.js';
import type { TraceContext } from '../../values/trace-context.js';
import { holdsRefused } from '../copied.js';
import type { Route } from '../definition.js';
import { purge } from './existing.js';
import { quickGauge } from './gauge.js';
import { cutToFit } from './near-cap.js';
import type { Writer } from './outgoing.js';
import { copyMessage, hasRoom, write } from './trace-messages.js';

/** A copy of the message with exactly this context, as far as it fits. */
export function injectIntoCopy<M, H, R extends Route>(
  writer: Writer<M, H, R>,
  context: TraceContext | undefined,
  given: M,
  route: R | undefined,
): M {
  const gauge = quickGauge(writer.settings, route);
  try {
    const outgoing = copyMessage(writer, given);
    const action = isUntrusted(writer, given) ? 'purge' : 'replace';
    outgoing.decision = { action, found: replacedIn(outgoing.scan) };
    if (action === 'purge') purge(writer, outgoing);
    if (context === undefined) return outgoing.copy;

    outgoing.context = context;
    outgoing.draft = draftForInject(context, outgoing.scan, writer.settings);
    if (!hasRoom(writer, outgoing, gauge)) cutToFit(writer, [outgoing], gauge);
    write(writer, outgoing, gauge);
    return outgoing.sent;
  } catch (error) {
    reportThrown(writer.settings, 'message', error);
    return given;
  }
}

function isUntrusted<M, H, R extends Route>(
  { definition, settings }: Writer<M, H, R>,
  message: M,
): boolean {
  if (settings.mode === 'restart') return true;
  const refused = currentRefused();
  return refused !== undefined && holdsRefused(definition, settings, message, refused);
}
