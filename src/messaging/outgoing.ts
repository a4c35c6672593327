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

/** One message of a wrapped send, as the client is to get it. */
export function traceMessage<M, H, R extends Route>(
  send: Send<M, H, R>,
  given: M,
  route: R | undefined,
): M {
  const { definition, settings } = send;
  const gauge = quickGauge(settings, route);
  try {
    return fitAndFinish(definition, settings, prepare(send, given, gauge), gauge);
  } catch (error) {
    // The client may know what to make of such a message, or else has its own error for it.
    reportThrown(settings, 'message', error);
    return given;
  }
}

/** The same for messages that share a cap, so that none is finished before all are measured. */
export function traceBatch<M, H, R extends Route>(
  send: Send<M, H, R>,
  messages: readonly M[],
  route: R | undefined,
): readonly M[] {
  const { definition, settings } = send;
  const gauge = quickGauge(settings, route);
  try {
    const outgoing = messages.map((message) => prepare(send, message, gauge));
    const shared = budgetOfBatch(definition, outgoing, gauge);
    const fittings = outgoing.map((each) =>
      fittingIfShort(definition, settings, each, gauge, shared),
    );
    fitDrafts(
      fittings.filter((fitting) => fitting !== undefined),
      settings,
    );
    return outgoing.map((each) => finish(definition, settings, each, gauge));
  } catch (error) {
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
    const choice = { context, replaced: replacedIn(scan), isKept: false, span: undefined };
    const draft = draftForInject(context, scan, settings);
    const outgoing = { given, copy, scan, choice, draft, asGiven: undefined };
    return fitAndFinish(definition, settings, outgoing, gauge);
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

function fitAndFinish<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  settings: Settings<M>,
  outgoing: Outgoing<M, H>,
  gauge: Gauge<R>,
): M {
  const fitting = fittingIfShort(definition, settings, outgoing, gauge, undefined);
  if (fitting) fitDrafts([fitting], settings);
  return finish(definition, settings, outgoing, gauge);
}

/** Gives `undefined` unless the message is near its own cap, or near the one of its batch. */
function fittingIfShort<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  settings: Settings<M>,
  outgoing: Outgoing<M, H>,
  gauge: Gauge<R>,
  batchBudget: Budget | undefined,
): Fitting<H> | undefined {
  const { draft, copy } = outgoing;
  if (draft === undefined) return undefined;
  const cost = costOfDraft(draft, definition.access.setter);
  const ownBudget = budgetIfShort(definition.room, copy, gauge, cost);
  if (ownBudget === undefined && batchBudget === undefined) return undefined;
  return fittingOf(definition, settings, outgoing, draft, [ownBudget, batchBudget]);
}

function fittingOf<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  settings: Settings<M>,
  outgoing: Outgoing<M, H>,
  draft: Draft,
  budgets: (Budget | undefined)[],
): Fitting<H> {
  return {
    draft,
    setter: definition.access.setter,
    budgets: budgets.filter((budget) => budget !== undefined),
    sendElsewhere: () => writeElsewhere(definition, settings, outgoing, false),
    span: outgoing.choice.span,
  };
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
