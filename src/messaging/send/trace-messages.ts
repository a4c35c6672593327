// A message's way out, from top to bottom: copy it, choose its context, see that there is room, and
// write. Three things branch off this way: trace headers that the message has already (existing.ts),
// other tracers' formats (other-formats.ts), and a cap that is near (near-cap.ts).
import { isWithin } from '../../carrier/budget.js';
import { allowedBaggage, type Draft, limitedDraft, writeDraft } from '../../carrier/draft.js';
import { costOfBatch, costOfDraft } from '../../carrier/fit.js';
import { isClean, scanHeaders } from '../../carrier/scan.js';
import { involvesOtherFormats } from '../../carrier/write-formats.js';
import { IS_DEBUGGING } from '../../runtime/debug.js';
import { reportThrown } from '../../runtime/events.js';
import { modeFor } from '../../runtime/option-functions.js';
import type { Traced } from '../../runtime/shared.js';
import { baggageText } from '../../values/baggage.js';
import { describerOf, type Gauge, type Route } from '../definition.js';
import { nextContext } from '../next-context.js';
import { debugSend } from './debug-send.js';
import { ADD, decide } from './decision.js';
import { writeElsewhere } from './elsewhere.js';
import { contextBelow, draftKept, draftOverExisting, leaveExisting } from './existing.js';
import { quickGauge } from './gauge.js';
import { cutToFit } from './near-cap.js';
import { draftOtherFormats } from './other-formats.js';
import type { Outgoing, Send, Writer } from './outgoing.js';
import { hasOtherPlaces, situationOf } from './situation.js';

/** One message of a wrapped send. */
export function traceMessage<M, H, R extends Route>(
  send: Send<M, H, R>,
  given: M,
  route: R | undefined,
): Traced<M> {
  const gauge = quickGauge(send.settings, route);
  try {
    const outgoing = copyMessage(send, given);
    chooseContext(send, outgoing, route);
    outgoing.draft = draftHeaders(send, outgoing);
    if (!hasRoom(send, outgoing, gauge)) cutToFit(send, [outgoing], gauge);
    write(send, outgoing, gauge);
    return outgoing;
  } catch (error) {
    // The client may know what to make of such a message, or else has its own error for it.
    reportThrown(send.settings, 'message', error);
    return untraced(given);
  }
}

/** The same steps for messages that share a cap, so none is written before all are measured. */
export function traceBatch<M, H, R extends Route>(
  send: Send<M, H, R>,
  messages: readonly M[],
  route: R | undefined,
): Traced<M>[] {
  const gauge = quickGauge(send.settings, route);
  try {
    const batch = messages.map((given) => {
      const outgoing = copyMessage(send, given);
      chooseContext(send, outgoing, route);
      outgoing.draft = draftHeaders(send, outgoing);
      return outgoing;
    });
    const nearOwnCap = batch.filter((outgoing) => !hasRoom(send, outgoing, gauge));
    const nearSharedCap = hasRoomTogether(send, batch, messages, gauge) ? undefined : batch;
    if (nearOwnCap.length > 0 || nearSharedCap) cutToFit(send, nearOwnCap, gauge, nearSharedCap);
    for (const outgoing of batch) write(send, outgoing, gauge);
    return batch;
  } catch (error) {
    reportThrown(send.settings, 'message', error);
    return messages.map(untraced);
  }
}

/** Has the adapter copy the message, and looks once at the headers of the copy. */
export function copyMessage<M, H, R extends Route>(
  { definition, settings }: Writer<M, H, R>,
  given: M,
): Outgoing<M, H> {
  const copy = definition.copy?.(given) as M;
  const scan = scanHeaders(definition.headers(copy) as H, definition.access, settings);
  return {
    given,
    copy,
    scan,
    decision: ADD,
    context: undefined,
    span: undefined,
    draft: undefined,
    sent: given,
    isKept: false,
  };
}

/** An ordinary message gets the active context, or a new one. A tracer puts its span's in place of it. */
function chooseContext<M, H, R extends Route>(
  send: Send<M, H, R>,
  outgoing: Outgoing<M, H>,
  route: R | undefined,
): void {
  const { definition, settings, active, baggage, sending, outer } = send;
  const { given, scan } = outgoing;
  const mode = modeFor(settings, given);
  const mayHaveContext = !isClean(scan) || hasOtherPlaces(send);
  if (mayHaveContext) outgoing.decision = decide(situationOf(send, given, scan, mode));

  outgoing.isKept = outgoing.decision.action === 'keep';
  if (outgoing.isKept) outgoing.context = outgoing.decision.found;
  else if (outer) outgoing.context = contextBelow(outer, send, outgoing, mode);
  else outgoing.context = nextContext(active, baggage, mode, settings);

  if (sending) {
    const kept = outgoing.isKept ? outgoing.context : undefined;
    const chosen = outgoing.isKept ? undefined : outgoing.context;
    const { context, span } = sending.add(
      describerOf(definition, given, route),
      chosen,
      kept,
      given,
    );
    outgoing.context = kept ?? context;
    outgoing.span = span;
  }
  if (IS_DEBUGGING) debugSend(send, outgoing, route);
}

/** The text of the headers, within the limits of the standards. Baggage can go without a context. */
function draftHeaders<M, H, R extends Route>(
  send: Send<M, H, R>,
  outgoing: Outgoing<M, H>,
): Draft | undefined {
  const { settings } = send;
  const { decision, context, scan } = outgoing;
  if (decision.action === 'keep') return draftKept(send, decision.found, scan);

  const allowed = allowedBaggage(context ? context.baggage : send.baggage, settings);
  const baggage = allowed && baggageText(allowed) !== '' ? allowed : undefined;
  const isPurged = decision.action === 'purge';
  if (!context && !baggage && !isPurged) return leaveExisting(send, scan);

  const draft =
    isPurged || !isClean(scan)
      ? draftOverExisting(send, outgoing, baggage)
      : limitedDraft(context, baggage, settings);
  if (involvesOtherFormats(scan, settings)) draftOtherFormats(send, outgoing, draft);
  return draft;
}

/** By a quick count, which reads no body and errs on the safe side. */
export function hasRoom<M, H, R extends Route>(
  { definition }: Writer<M, H, R>,
  { given, copy, draft, isKept }: Outgoing<M, H>,
  gauge: Gauge<R>,
): boolean {
  const { room, access } = definition;
  const hasNothingToCut = draft === undefined && !isKept;
  if (room === undefined || hasNothingToCut) return true;
  return isWithin(room(copy, gauge, given), costOfDraft(draft, access.setter));
}

function hasRoomTogether<M, H, R extends Route>(
  { definition }: Writer<M, H, R>,
  batch: readonly Outgoing<M, H>[],
  given: readonly M[],
  gauge: Gauge<R>,
): boolean {
  const { batchRoom, access } = definition;
  if (batchRoom === undefined) return true;
  const copies = batch.map(({ copy }) => copy);
  const cost = costOfBatch(batch, access.setter);
  return isWithin(batchRoom(copies, gauge, given), cost);
}

/** Writes the draft on the copy, which is then what the client gets. */
export function write<M, H, R extends Route>(
  writer: Writer<M, H, R>,
  outgoing: Outgoing<M, H>,
  gauge: Gauge<R>,
): void {
  const { definition, settings } = writer;
  const { given, copy, scan, span, draft } = outgoing;
  // A traceparent without room has been offered to that place already.
  const isOffered = definition.writeElsewhere !== undefined && draft?.traceparent !== '';
  const otherPlace = isOffered ? writeElsewhere(writer, outgoing, true) : undefined;
  if (draft) {
    writeDraft(draft, scan, settings, span);
    definition.afterInject?.(copy, given, gauge);
  }
  if (draft || otherPlace !== undefined) outgoing.sent = copy;
}

function untraced<M>(given: M): Traced<M> {
  return { given, sent: given, isKept: true };
}
