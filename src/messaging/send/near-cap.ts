// For messages that the quick count has found too little room for. They are counted exactly, and only
// if that leaves too little too are their drafts cut.
import { Budget, type Cost, isWithin } from '../../carrier/budget.js';
import type { Room } from '../../carrier/carrier.js';
import { costOfBatch, costOfDraft, fitDrafts, type Fitting } from '../../carrier/fit.js';
import type { Gauge, Route } from '../definition.js';
import { writeElsewhere } from './elsewhere.js';
import { redraftKept } from './existing.js';
import { exactGauge } from './gauge.js';
import type { Outgoing, Writer } from './outgoing.js';

/** `nearOwnCap` are near the cap on one message. `batch` is given if it is near the cap on them all. */
export function cutToFit<M, H, R extends Route>(
  writer: Writer<M, H, R>,
  nearOwnCap: readonly Outgoing<M, H>[],
  quick: Gauge<R>,
  batch?: readonly Outgoing<M, H>[],
): void {
  const gauge = exactGauge(quick);
  const messages = batch ?? nearOwnCap;
  const ownBudgets = new Map(nearOwnCap.map((each) => [each, ownBudgetOf(writer, each, gauge)]));
  let sharedBudget = batch && sharedBudgetOf(writer, batch, gauge);

  // A context that a message keeps has to move from its headers into a draft before it can be cut.
  const toRedraft = messages.filter(
    (each) => each.isKept && !each.draft && (sharedBudget ?? ownBudgets.get(each)),
  );
  for (const outgoing of toRedraft) {
    outgoing.draft = redraftKept(outgoing.context, outgoing.scan, writer.settings);
    ownBudgets.set(outgoing, ownBudgetOf(writer, outgoing, gauge));
  }
  if (batch && toRedraft.length > 0) sharedBudget = sharedBudgetOf(writer, batch, gauge);

  const fittings = messages.flatMap((each) =>
    fittingOf(writer, each, [ownBudgets.get(each), sharedBudget]),
  );
  // A trace that a bare client would have passed on gets room before one that is added.
  const passedOn = fittings.filter(({ hadTraceparent }) => hadTraceparent);
  const added = fittings.filter(({ hadTraceparent }) => !hadTraceparent);
  fitDrafts([...passedOn, ...added], writer.settings);
}

function ownBudgetOf<M, H, R extends Route>(
  { definition: { room, access } }: Writer<M, H, R>,
  { given, copy, draft }: Outgoing<M, H>,
  gauge: Gauge<R>,
): Budget | undefined {
  return budgetIfShort(room?.(copy, gauge, given), costOfDraft(draft, access.setter));
}

function sharedBudgetOf<M, H, R extends Route>(
  { definition: { batchRoom, access } }: Writer<M, H, R>,
  batch: readonly Outgoing<M, H>[],
  gauge: Gauge<R>,
): Budget | undefined {
  const copies = batch.map(({ copy }) => copy);
  const given = batch.map((each) => each.given);
  return budgetIfShort(batchRoom?.(copies, gauge, given), costOfBatch(batch, access.setter));
}

function budgetIfShort(room: Room | undefined, cost: Cost): Budget | undefined {
  return room === undefined || isWithin(room, cost) ? undefined : new Budget(room);
}

/** Gives none for a message that has nothing to cut, or that has room under both caps. */
function fittingOf<M, H, R extends Route>(
  writer: Writer<M, H, R>,
  outgoing: Outgoing<M, H>,
  caps: readonly (Budget | undefined)[],
): Fitting<H>[] {
  const { draft, span, decision, scan } = outgoing;
  const budgets = caps.filter((budget) => budget !== undefined);
  if (draft === undefined || budgets.length === 0) return [];
  const fitting: Fitting<H> = {
    draft,
    setter: writer.definition.access.setter,
    budgets,
    sendElsewhere: () => writeElsewhere(writer, outgoing, false),
    hadTraceparent: decision.found !== undefined && scan.traceparent !== undefined,
    span,
  };
  return [fitting];
}
