// One message on its way out. It is prepared on a copy, and finished once its room is known. The
// caller's own message is never changed.
import { type Draft, writeDraft } from '../../carrier/draft.js';
import { draftForInject, replacedIn } from '../../carrier/inject.js';
import { readAllowedBaggage } from '../../carrier/read-w3c.js';
import { type Scan, scanHeaders } from '../../carrier/scan.js';
import { currentConsumed } from '../../runtime/consumed.js';
import { debug, destinationIn, IS_DEBUGGING } from '../../runtime/debug.js';
import { modeFor } from '../../runtime/option-functions.js';
import type { Mode } from '../../runtime/options.js';
import type { Settings } from '../../runtime/settings.js';
import { NO_BAGGAGE } from '../../values/baggage.js';
import type { TraceContext } from '../../values/trace-context.js';
import { holdsRefused } from '../copied.js';
import { describerOf, type Gauge, type ResolvedDefinition, type Route } from '../definition.js';
import { nextContext } from '../next-context.js';
import { carryOut, purge, redraftKept } from './carry-out.js';
import { ADD, decide, type Decision } from './decision.js';
import type { Send } from './send.js';
import { holdsNothing, situationOf } from './situation.js';

export interface Outgoing<M, H> {
  readonly given: M;
  /** What is measured. It differs from `given` only if there is a draft. */
  readonly copy: M;
  readonly scan: Scan<H>;
  readonly decision: Decision;
  readonly context: TraceContext | undefined;
  readonly span: object | undefined;
  /** `undefined` if the headers are to go as they were given. */
  readonly draft: Draft | undefined;
}

/** Copies the message, decides on its context, and drafts its headers. */
export function prepareSend<M, H, R extends Route>(
  send: Send<M, H, R>,
  given: M,
  route: R | undefined,
): Outgoing<M, H> {
  const { definition, settings } = send;
  const copy = definition.copy?.(given) as M;
  const scan = scanHeaders(definition.headers(copy) as H, definition.access, settings);

  const mode = modeFor(settings, given);
  const decision = holdsNothing(send, scan) ? ADD : decide(situationOf(send, given, scan, mode));
  const kept = decision.action === 'keep' ? decision.found : undefined;
  const chosen = kept ? undefined : chooseContext(send, decision, scan, mode);
  // A tracer puts the context of its span in place of the chosen one.
  const traced = send.sending?.add(describerOf(definition, given, route), chosen, kept, given);
  const context = kept ?? (traced ? traced.context : chosen);

  if (IS_DEBUGGING && send.outer === undefined) {
    debug('send', {
      system: definition.system,
      destination: destinationIn(describerOf(definition, given, route)),
      trace: context?.traceId,
      from: sourceOf(context, kept, send.active),
      decision: decision.action,
    });
  }

  const draft = carryOut(decision, send, context, copy, scan);
  return { given, copy, scan, decision, context, span: traced?.span, draft };
}

function sourceOf(
  context: TraceContext | undefined,
  kept: TraceContext | undefined,
  active: TraceContext | undefined,
): string {
  if (context === undefined) return 'nowhere';
  if (kept) return 'message';
  return active ? 'active context' : 'new trace';
}

function chooseContext<M, H, R extends Route>(
  { active, baggage, settings, outer }: Send<M, H, R>,
  { action, found }: Decision,
  scan: Scan<H>,
  mode: Mode,
): TraceContext | undefined {
  if (outer === undefined) return nextContext(active, baggage, mode, settings);

  // The outer layer has chosen. That is overruled only if it kept a context which is purged here.
  const isOverruled = action === 'purge' && outer.messages.some(({ isKept }) => isKept);
  if (isOverruled) return nextContext(active, baggage, mode, settings);
  return found?.withBaggage(readAllowedBaggage(scan, settings) ?? NO_BAGGAGE);
}

/** The same for `inject`, which writes exactly the context that it is given, if any. */
export function prepareInject<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  settings: Settings<M>,
  context: TraceContext | undefined,
  given: M,
): Outgoing<M, H> {
  const copy = definition.copy?.(given) as M;
  const scan = scanHeaders(definition.headers(copy) as H, definition.access, settings);
  const refused = currentConsumed()?.refused;
  const isUntrusted =
    settings.mode === 'restart' || (refused && holdsRefused(definition, settings, given, refused));
  const decision: Decision = { action: isUntrusted ? 'purge' : 'replace', found: replacedIn(scan) };
  if (isUntrusted) purge(definition, settings, copy, scan);
  const draft = context && draftForInject(context, scan, settings);
  return { given, copy, scan, decision, context, span: undefined, draft };
}

/** Whether the message keeps its context, and that is still in its headers as it was given. */
export function isKeptInPlace<M, H>({ decision, draft }: Outgoing<M, H>): boolean {
  return decision.action === 'keep' && draft === undefined;
}

/** Takes such a context out of the headers and into a draft, so that it can be cut to fit. */
export function withKeptDrafted<M, H>(
  outgoing: Outgoing<M, H>,
  settings: Settings,
): Outgoing<M, H> {
  return { ...outgoing, draft: redraftKept(outgoing.context, outgoing.scan, settings) };
}

/** Writes the draft, and gives the message that the client is to get. */
export function finish<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  settings: Settings<M>,
  outgoing: Outgoing<M, H>,
  gauge: Gauge<R>,
): M {
  const { given, copy, scan, span, draft } = outgoing;
  const hasRoom = draft?.traceparent !== '';
  const place = hasRoom ? writeElsewhere(definition, settings, outgoing, true) : undefined;
  if (draft === undefined) return place === undefined ? given : copy;

  writeDraft(draft, scan, settings, span);
  definition.afterInject?.(copy, given, gauge);
  return copy;
}

/** Offers the context to the adapter's place outside the headers, and gives its name. */
export function writeElsewhere<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  settings: Settings<M>,
  { copy, context, decision }: Outgoing<M, H>,
  hasRoom: boolean,
): string | undefined {
  if (context === undefined || definition.writeElsewhere === undefined) return undefined;
  const replaced = decision.action === 'keep' ? undefined : (decision.found ?? context);
  return definition.writeElsewhere(copy, context, hasRoom, settings, replaced);
}
