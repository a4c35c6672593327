// Leads messages through the three steps of their way out: prepare, fit to the room, and finish.
import { type Budget, type Cost, NO_COST, noCost } from '../../carrier/budget.js';
import { costOfDraft, fitDrafts, type Fitting } from '../../carrier/fit.js';
import { reportThrown } from '../../runtime/events.js';
import type { Settings } from '../../runtime/settings.js';
import type { Traced } from '../../runtime/shared.js';
import type { TraceContext } from '../../values/trace-context.js';
import type { Gauge, ResolvedDefinition, Route } from '../definition.js';
import {
  finish,
  isKeptInPlace,
  type Outgoing,
  prepareInject,
  prepareSend,
  withKeptDrafted,
  writeElsewhere,
} from './outgoing.js';
import { budgetIfShort, quickGauge } from './room.js';
import type { Send } from './send.js';

/** One message of a wrapped send. */
export function traceMessage<M, H, R extends Route>(
  send: Send<M, H, R>,
  given: M,
  route: R | undefined,
): Traced<M> {
  const { definition, settings } = send;
  const gauge = quickGauge(settings, route);
  try {
    let outgoing = prepareSend(send, given, route);
    if (isKeptInPlace(outgoing) && budgetOfMessage(definition, outgoing, gauge)) {
      outgoing = withKeptDrafted(outgoing, settings);
    }
    return tracedOf(outgoing, fitAndFinish(definition, settings, outgoing, gauge));
  } catch (error) {
    // The client may know what to make of such a message, or else has its own error for it.
    reportThrown(settings, 'message', error);
    return untraced(given);
  }
}

/** The same for messages that share a cap, so that none is finished before all are measured. */
export function traceBatch<M, H, R extends Route>(
  send: Send<M, H, R>,
  messages: readonly M[],
  route: R | undefined,
): Traced<M>[] {
  const { definition, settings } = send;
  const gauge = quickGauge(settings, route);
  try {
    let batch = messages.map((message) => prepareSend(send, message, route));
    let batchBudget = budgetOfBatch(definition, batch, messages, gauge);

    const mustBeCut = (outgoing: Outgoing<M, H>): boolean =>
      isKeptInPlace(outgoing) &&
      (batchBudget ?? budgetOfMessage(definition, outgoing, gauge)) !== undefined;
    if (batch.some(mustBeCut)) {
      batch = batch.map((each) => (mustBeCut(each) ? withKeptDrafted(each, settings) : each));
      batchBudget = budgetOfBatch(definition, batch, messages, gauge);
    }

    fitBatch(definition, settings, batch, gauge, batchBudget);
    return batch.map((each) => tracedOf(each, finish(definition, settings, each, gauge)));
  } catch (error) {
    reportThrown(settings, 'message', error);
    return messages.map(untraced);
  }
}

/** A copy of the message with exactly this context, as far as it fits. */
export function injectIntoCopy<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  settings: Settings<M>,
  context: TraceContext | undefined,
  given: M,
  route: R | undefined,
): M {
  const gauge = quickGauge(settings, route);
  try {
    const outgoing = prepareInject(definition, settings, context, given);
    return context ? fitAndFinish(definition, settings, outgoing, gauge) : outgoing.copy;
  } catch (error) {
    reportThrown(settings, 'message', error);
    return given;
  }
}

function tracedOf<M, H>({ given, decision }: Outgoing<M, H>, sent: M): Traced<M> {
  return { given, sent, isKept: decision.action === 'keep' };
}

function untraced<M>(given: M): Traced<M> {
  return { given, sent: given, isKept: true };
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

/** A trace that a bare client would have passed on gets room before one that is added. */
function fitBatch<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  settings: Settings<M>,
  batch: readonly Outgoing<M, H>[],
  gauge: Gauge<R>,
  batchBudget: Budget | undefined,
): void {
  const passedOn: Fitting<H>[] = [];
  const added: Fitting<H>[] = [];
  for (const outgoing of batch) {
    const fitting = fittingIfShort(definition, settings, outgoing, gauge, batchBudget);
    if (fitting) (fitting.hadTraceparent ? passedOn : added).push(fitting);
  }
  fitDrafts([...passedOn, ...added], settings);
}

/** Gives `undefined` unless the message is near its own cap, or near the one of its batch. */
function fittingIfShort<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  settings: Settings<M>,
  outgoing: Outgoing<M, H>,
  gauge: Gauge<R>,
  batchBudget: Budget | undefined,
): Fitting<H> | undefined {
  const { draft, span, decision, scan } = outgoing;
  if (draft === undefined) return undefined;
  const ownBudget = budgetOfMessage(definition, outgoing, gauge);
  if (ownBudget === undefined && batchBudget === undefined) return undefined;
  return {
    draft,
    setter: definition.access.setter,
    budgets: [ownBudget, batchBudget].filter((budget) => budget !== undefined),
    sendElsewhere: fallbackOf(definition, settings, outgoing),
    hadTraceparent: decision.found !== undefined && scan.traceparent !== undefined,
    span,
  };
}

/** This is a function of its own, so that a message with enough room allocates no closure. */
function fallbackOf<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  settings: Settings<M>,
  outgoing: Outgoing<M, H>,
): () => string | undefined {
  return () => writeElsewhere(definition, settings, outgoing, false);
}

function budgetOfMessage<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  outgoing: Outgoing<M, H>,
  gauge: Gauge<R>,
): Budget | undefined {
  const cost = costOf(definition, outgoing);
  return budgetIfShort(definition.room, outgoing.copy, outgoing.given, gauge, cost);
}

function budgetOfBatch<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  batch: readonly Outgoing<M, H>[],
  given: readonly M[],
  gauge: Gauge<R>,
): Budget | undefined {
  if (definition.batchRoom === undefined) return undefined;
  const total = noCost();
  for (const outgoing of batch) {
    const cost = costOf(definition, outgoing);
    total.bytes += cost.bytes;
    total.fields += cost.fields;
  }
  const copies = batch.map(({ copy }) => copy);
  return budgetIfShort(definition.batchRoom, copies, given, gauge, total);
}

function costOf<M, H, R extends Route>(
  { access }: ResolvedDefinition<M, H, R>,
  { draft }: Outgoing<M, H>,
): Cost {
  return draft ? costOfDraft(draft, access.setter) : NO_COST;
}
