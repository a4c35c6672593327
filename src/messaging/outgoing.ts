// One message on its way out. It is prepared on a copy, and finished once its room is known. The
// caller's own message is never changed.
import { NO_COST } from '../carrier/budget.js';
import { type Draft, writeDraft } from '../carrier/draft.js';
import { draftForInject, replacedIn } from '../carrier/inject.js';
import { type Scan, scanHeaders } from '../carrier/scan.js';
import { modeFor } from '../runtime/option-functions.js';
import type { Settings } from '../runtime/settings.js';
import type { TraceContext } from '../values/trace-context.js';
import { describerOf, type Gauge, type ResolvedDefinition, type Route } from './definition.js';
import { draftSend } from './draft-send.js';
import { type Existing, existingOn, NO_EXISTING, type Send } from './existing.js';
import { nextContext } from './next-context.js';
import { budgetIfShort } from './room.js';

export interface Outgoing<M, H> {
  readonly given: M;
  readonly copy: M;
  readonly scan: Scan<H>;
  readonly context: TraceContext | undefined;
  readonly existing: Existing;
  readonly span: object | undefined;
  /** `undefined` if there is nothing to write. */
  readonly draft: Draft | undefined;
  /** The draft of a context that the message has already, while the message can go as it is. */
  readonly asGiven: Draft | undefined;
}

/** Copies the message, chooses its context, and drafts its headers. */
export function prepareSend<M, H, R extends Route>(
  send: Send<M, H, R>,
  given: M,
  gauge: Gauge<R>,
): Outgoing<M, H> {
  const { definition, settings } = send;
  const copy = definition.copy?.(given) as M;
  const scan = scanHeaders(definition.headers(copy) as H, definition.access, settings);

  const mode = modeFor(settings, given);
  const existing = existingOn(send, given, scan, mode);
  const { kept } = existing;
  const chosen = kept ? undefined : nextContext(send.active, send.baggage, mode, settings);
  // A tracer puts the context of its span in place of the chosen one.
  const traced = send.sending?.add(
    describerOf(definition, given, gauge.route),
    chosen,
    kept,
    given,
  );
  const context = kept ?? (traced ? traced.context : chosen);

  // This is measured before the copy is cleared, since invalid headers take up room too.
  const mayGoAsGiven = existing.isInW3CHeaders && fitsAsGiven(definition, settings, copy, gauge);
  const draft = draftSend(send, context, existing, scan);
  const asGiven = mayGoAsGiven && draft ? { ...draft } : undefined;
  const span = traced?.span;
  return { given, copy: draft ? copy : given, scan, context, existing, span, draft, asGiven };
}

/** The same for `inject`, which writes exactly the context that it is given. */
export function prepareInject<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  settings: Settings<M>,
  context: TraceContext,
  given: M,
): Outgoing<M, H> {
  const copy = definition.copy?.(given) as M;
  const scan = scanHeaders(definition.headers(copy) as H, definition.access, settings);
  const existing = { ...NO_EXISTING, replaced: replacedIn(scan) };
  const draft = draftForInject(context, scan, settings);
  return { given, copy, scan, context, existing, span: undefined, draft, asGiven: undefined };
}

/** With a list of baggage keys, even a kept context has to be rewritten. */
function fitsAsGiven<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  settings: Settings<M>,
  copy: M,
  gauge: Gauge<R>,
): boolean {
  if (typeof settings.baggage !== 'boolean') return false;
  return budgetIfShort(definition.room, copy, gauge, NO_COST) === undefined;
}

/** Writes the draft, and gives the message that the client is to get. */
export function finish<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  settings: Settings<M>,
  outgoing: Outgoing<M, H>,
  gauge: Gauge<R>,
): M {
  const { given, copy, scan, span, draft, asGiven } = outgoing;
  if (draft === undefined) return given;

  const hasRoom = draft.traceparent !== '';
  const place = hasRoom ? writeElsewhere(definition, settings, outgoing, true) : undefined;
  if (asGiven && place === undefined && addsAndLosesNothing(draft, asGiven)) return given;

  writeDraft(draft, scan, settings, span);
  definition.afterInject?.(copy, given, gauge);
  return copy;
}

/** Offers the context to the adapter's place outside the headers, and gives its name. */
export function writeElsewhere<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  settings: Settings<M>,
  { copy, context, existing }: Outgoing<M, H>,
  hasRoom: boolean,
): string | undefined {
  if (context === undefined || definition.writeElsewhere === undefined) return undefined;
  const stale = existing.isInW3CHeaders ? undefined : (existing.replaced ?? context);
  return definition.writeElsewhere(copy, context, hasRoom, settings, stale);
}

function addsAndLosesNothing(fitted: Draft, asGiven: Draft): boolean {
  return (
    !asGiven.otherFormats?.length &&
    fitted.traceparent === asGiven.traceparent &&
    fitted.tracestate === asGiven.tracestate &&
    fitted.baggage === asGiven.baggage
  );
}
