// A message's way out. It is copied and scanned, a draft is made, the draft is fitted to the room,
// and then it is written on the copy. The caller's own message is never changed.
import type { Budget, Cost } from '../carrier/budget.js';
import { type Draft, writeDraft } from '../carrier/draft.js';
import { costOfDraft, fitDrafts, type Fitting } from '../carrier/fit.js';
import { draftForInject, replacedIn } from '../carrier/inject.js';
import { type Scan, scanHeaders } from '../carrier/scan.js';
import { reportThrown } from '../runtime/events.js';
import type { Settings } from '../runtime/settings.js';
import type { TraceContext } from '../values/trace-context.js';
import { type Choice, chooseContext, draftChoice, type Send } from './choose.js';
import type { Gauge, ResolvedDefinition, Route } from './definition.js';
import { budgetIfShort, quickGauge } from './room.js';

interface Outgoing<M, H> {
  readonly given: M;
  readonly copy: M;
  readonly scan: Scan<H>;
  readonly choice: Pick<Choice, 'context' | 'replaced' | 'isKept' | 'span'>;
  /** `undefined` if there is nothing to write. */
  readonly draft: Draft | undefined;
  /** The draft of a context that the message has already, while the message can go as it is. */
  readonly asGiven: Draft | undefined;
}

/** The messages of a wrapped send, as the client is to get them. */
export function traceMessages<M, H, R extends Route>(
  send: Send<M, H, R>,
  messages: readonly M[],
  route: R | undefined,
): readonly M[] {
  const { definition, settings } = send;
  const gauge = quickGauge(settings, route);
  try {
    const outgoing = messages.map((message) => prepare(send, message, gauge));
    fitToRoom(definition, settings, outgoing, gauge);
    return outgoing.map((each) => finish(definition, settings, each, gauge));
  } catch (error) {
    // The client may know what to make of such a message, or else has its own error for it.
    reportThrown(settings, 'message', error);
    return messages;
  }
}

/** A copy of the message with exactly this context, as far as it fits. */
export function injectIntoCopy<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  settings: Settings<M>,
  context: TraceContext,
  given: M,
  route: R | undefined,
): M {
  const gauge = quickGauge(settings, route);
  try {
    const copy = definition.copy?.(given) as M;
    const scan = scanHeaders(definition.headers(copy) as H, definition.access, settings);
    const choice = {
      context,
      replaced: replacedIn(scan, settings),
      isKept: false,
      span: undefined,
    };
    const draft = draftForInject(context, scan, settings);
    const outgoing = { given, copy, scan, choice, draft, asGiven: undefined };
    fitToRoom(definition, settings, [outgoing], gauge);
    return finish(definition, settings, outgoing, gauge);
  } catch (error) {
    reportThrown(settings, 'message', error);
    return given;
  }
}

const NO_COST: Cost = { bytes: 0, fields: 0 };

function prepare<M, H, R extends Route>(
  send: Send<M, H, R>,
  given: M,
  gauge: Gauge<R>,
): Outgoing<M, H> {
  const { definition, settings } = send;
  const copy = definition.copy?.(given) as M;
  const scan = scanHeaders(definition.headers(copy) as H, definition.access, settings);
  const choice = chooseContext(send, given, gauge.route, scan);

  // This is measured before the copy is cleared, since invalid headers take up room too.
  const canGoAsGiven =
    choice.isKept &&
    typeof settings.baggage === 'boolean' &&
    budgetIfShort(definition.room, copy, gauge, NO_COST) === undefined;
  const draft = draftChoice(send, choice, scan);
  const asGiven = canGoAsGiven && draft ? { ...draft } : undefined;
  return { given, copy: draft ? copy : given, scan, choice, draft, asGiven };
}

/** Cuts the drafts of the messages that are near their own cap, or near one that they share. */
function fitToRoom<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  settings: Settings<M>,
  outgoing: readonly Outgoing<M, H>[],
  gauge: Gauge<R>,
): void {
  const { setter } = definition.access;
  const batchBudget = outgoing.length > 1 ? budgetOfBatch(definition, outgoing, gauge) : undefined;
  let fittings: Fitting<H>[] | undefined;

  for (const each of outgoing) {
    const { draft, copy, choice } = each;
    if (draft === undefined) continue;
    const ownBudget = budgetIfShort(definition.room, copy, gauge, costOfDraft(draft, setter));
    if (ownBudget === undefined && batchBudget === undefined) continue;

    fittings ??= [];
    fittings.push({
      draft,
      setter,
      budgets: [ownBudget, batchBudget].filter((budget) => budget !== undefined),
      sendElsewhere: () => writeElsewhere(definition, settings, each, false),
      span: choice.span,
    });
  }
  if (fittings) fitDrafts(fittings, settings);
}

function budgetOfBatch<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  outgoing: readonly Outgoing<M, H>[],
  gauge: Gauge<R>,
): Budget | undefined {
  if (definition.batchRoom === undefined) return undefined;
  const total = { bytes: 0, fields: 0 };
  for (const { draft } of outgoing) {
    const cost = draft ? costOfDraft(draft, definition.access.setter) : NO_COST;
    total.bytes += cost.bytes;
    total.fields += cost.fields;
  }
  const copies = outgoing.map(({ copy }) => copy);
  return budgetIfShort(definition.batchRoom, copies, gauge, total);
}

function finish<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  settings: Settings<M>,
  outgoing: Outgoing<M, H>,
  gauge: Gauge<R>,
): M {
  const { given, copy, scan, choice, draft, asGiven } = outgoing;
  if (draft === undefined) return given;

  const hasRoom = draft.traceparent !== '';
  const place = hasRoom ? writeElsewhere(definition, settings, outgoing, true) : undefined;
  if (asGiven && place === undefined && addsAndLosesNothing(draft, asGiven)) return given;

  writeDraft(draft, scan, settings, choice.span);
  definition.afterInject?.(copy, given, gauge);
  return copy;
}

function writeElsewhere<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  settings: Settings<M>,
  { copy, choice: { context, replaced, isKept } }: Outgoing<M, H>,
  hasRoom: boolean,
): string | undefined {
  const stale = isKept ? undefined : (replaced ?? context);
  return context && definition.writeElsewhere?.(copy, context, hasRoom, settings, stale);
}

function addsAndLosesNothing(fitted: Draft, asGiven: Draft): boolean {
  return (
    asGiven.otherFormats.length === 0 &&
    fitted.traceparent === asGiven.traceparent &&
    fitted.tracestate === asGiven.tracestate &&
    fitted.baggage === asGiven.baggage
  );
}
