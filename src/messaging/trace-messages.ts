// Leads messages through the three steps of their way out: prepare, fit to the room, and finish.
import { type Budget, NO_COST } from '../carrier/budget.js';
import type { Draft } from '../carrier/draft.js';
import { costOfDraft, fitDrafts, type Fitting } from '../carrier/fit.js';
import { reportThrown } from '../runtime/events.js';
import type { Settings } from '../runtime/settings.js';
import type { TraceContext } from '../values/trace-context.js';
import type { Gauge, ResolvedDefinition, Route } from './definition.js';
import type { Send } from './existing.js';
import { finish, type Outgoing, prepareInject, prepareSend, writeElsewhere } from './outgoing.js';
import { budgetIfShort, quickGauge } from './room.js';

/** One message of a wrapped send, as the client is to get it. */
export function traceMessage<M, H, R extends Route>(
  send: Send<M, H, R>,
  given: M,
  route: R | undefined,
): M {
  const { definition, settings } = send;
  const gauge = quickGauge(settings, route);
  try {
    return fitAndFinish(definition, settings, prepareSend(send, given, gauge), gauge);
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
    const outgoing = messages.map((message) => prepareSend(send, message, gauge));
    const shared = budgetOfBatch(definition, outgoing, gauge);
    const fittings: Fitting<H>[] = [];
    for (const each of outgoing) {
      const fitting = fittingIfShort(definition, settings, each, gauge, shared);
      if (fitting) fittings.push(fitting);
    }
    if (fittings.length > 0) fitDrafts(fittings, settings);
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
    const outgoing = prepareInject(definition, settings, context, given);
    return fitAndFinish(definition, settings, outgoing, gauge);
  } catch (error) {
    reportThrown(settings, 'message', error);
    return given;
  }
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
    span: outgoing.span,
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
