// Cuts drafts to the room that there is. What is worth least goes first: the baggage, then the
// tracestate, then the other formats, and the traceparent last.
import { report } from '../runtime/events.js';
import type { Settings } from '../runtime/settings.js';
import { TraceState } from '../values/trace-state.js';
import { TRACEPARENT_LENGTH } from '../values/traceparent-grammar.js';
import { type Budget, type Cost, noCost } from './budget.js';
import type { Setter } from './carrier.js';
import { costOf, type Draft, type Header, type HeaderGroup, reportLoss } from './draft.js';

/** A draft for a message that is near a cap. */
export interface Fitting<H> {
  readonly draft: Draft;
  readonly setter: Setter<H>;
  /** The caps that the message is near, its own first. */
  readonly budgets: readonly Budget[];
  /** Offers a traceparent without room to a place outside the headers, and gives its name. */
  readonly sendElsewhere?: (() => string | undefined) | undefined;
  /** Whether the message was given with a context and with a traceparent header. */
  readonly hadTraceparent?: boolean;
  readonly span?: object | undefined;
  /** Why the traceparent had no room. The other headers mean nothing without it. */
  refusal?: string | undefined;
}

/** What all of a draft takes up. */
export function costOfDraft<H>(draft: Draft | undefined, setter: Setter<H>): Cost {
  const cost = noCost();
  if (draft === undefined) return cost;
  if (draft.traceparent !== '') addHeader(cost, setter, 'traceparent', draft.traceparent);
  if (draft.tracestate !== '') addHeader(cost, setter, 'tracestate', draft.tracestate);
  if (draft.baggage !== '') addBaggage(cost, setter, draft);
  if (draft.otherFormats)
    addGroup(
      cost,
      setter,
      draft.otherFormats.flatMap(({ headers }) => headers),
    );
  return cost;
}

/** What the drafts of a batch take up together. The cap on a value is one on each message. */
export function costOfBatch<H>(
  batch: readonly { draft: Draft | undefined }[],
  setter: Setter<H>,
): Cost {
  const total = noCost();
  for (const { draft } of batch) {
    const cost = costOfDraft(draft, setter);
    total.bytes += cost.bytes;
    total.fields += cost.fields;
  }
  return total;
}

/** Goes kind by kind, so that in a batch every traceparent gets room before any tracestate. */
export function fitDrafts<H>(fittings: readonly Fitting<H>[], settings: Settings): void {
  for (const fitting of fittings) fitOtherFormats(fitting, 'traceparent', settings);
  for (const fitting of fittings) fitTraceparent(fitting, settings);
  for (const fitting of fittings) fitOtherFormats(fitting, 'another format', settings);
  for (const fitting of fittings) fitTracestate(fitting, settings);
  for (const fitting of fittings) fitBaggage(fitting, settings);
}

function fitTraceparent<H>(fitting: Fitting<H>, settings: Settings): void {
  const { draft, span } = fitting;
  if (draft.traceparent === '') return;
  const refusal = claimHeader(fitting, 'traceparent', draft.traceparent);
  if (refusal === undefined) return;

  // A higher version is still valid without its unknown part.
  const knownPart = draft.traceparent.slice(0, TRACEPARENT_LENGTH);
  fitting.refusal = claimHeader(fitting, 'traceparent', knownPart);
  draft.traceparent = fitting.refusal === undefined ? knownPart : '';

  const place = draft.traceparent === '' ? fitting.sendElsewhere?.() : undefined;
  if (place) report(settings, 'fallback', 'traceparent', `${refusal}; sent in ${place}`, span);
  else reportLoss(settings, 'traceparent', draft.traceparent, refusal, span);
}

/** Such a header is all that would have carried the trace of a message without a traceparent. */
function holdsOnlyContext<H>({ hadTraceparent }: Fitting<H>, group: HeaderGroup): boolean {
  return hadTraceparent === false && group.isRewritten;
}

/** Fits those groups that are of this kind. One that holds the only context counts as a traceparent. */
function fitOtherFormats<H>(
  fitting: Fitting<H>,
  kind: 'traceparent' | 'another format',
  settings: Settings,
): void {
  const { draft, setter, span } = fitting;
  if (draft.otherFormats === undefined) return;
  const remaining: HeaderGroup[] = [];
  for (const group of draft.otherFormats) {
    const isOfKind = holdsOnlyContext(fitting, group) === (kind === 'traceparent');
    const refusal = isOfKind ? claim(fitting, kind, costOfGroup(group.headers, setter)) : undefined;
    if (refusal === undefined) {
      remaining.push(group);
      continue;
    }
    const asGiven = kind === 'traceparent' ? claimAsGiven(fitting, group) : undefined;
    if (asGiven) remaining.push(asGiven);
    const reason = asGiven ? `${refusal}; sent as it was given` : refusal;
    report(settings, 'dropped', group.headers[0]?.[0] ?? '', reason, span);
  }
  draft.otherFormats = remaining;
}

/** An earlier position in the trace is better than none. */
function claimAsGiven<H>(fitting: Fitting<H>, group: HeaderGroup): HeaderGroup | undefined {
  const headers = group.asGiven;
  if (headers === undefined) return undefined;
  const refusal = claim(fitting, 'traceparent', costOfGroup(headers, fitting.setter));
  return refusal === undefined ? { ...group, headers } : undefined;
}

function fitTracestate<H>(fitting: Fitting<H>, settings: Settings): void {
  const { draft, span } = fitting;
  if (draft.tracestate === '') return;
  const refusal = claimHeader(fitting, 'tracestate', draft.tracestate);
  if (refusal === undefined) return;

  draft.tracestate = settings.oversize === 'drop' ? '' : claimShorterTracestate(fitting);
  // One event for a header is enough, and this one has the cause that cost it most.
  draft.tracestateLoss = undefined;
  reportLoss(settings, 'tracestate', draft.tracestate, refusal, span);
}

/** Leaves out one member after another, and gives the first text that there is room for. */
function claimShorterTracestate<H>(fitting: Fitting<H>): string {
  let text = fitting.draft.tracestate;
  while (text !== '') {
    text = TraceState.fromValid(text).serialize(text.length - 1);
    if (text !== '' && claimHeader(fitting, 'tracestate', text) === undefined) break;
  }
  return text;
}

function fitBaggage<H>(fitting: Fitting<H>, settings: Settings): void {
  const { draft, setter, span } = fitting;
  if (draft.baggage === '') return;
  const cost = noCost();
  addBaggage(cost, setter, draft);
  const refusal = claim(fitting, 'baggage', cost);
  if (refusal === undefined) return;

  draft.baggage = '';
  draft.baggageLoss = undefined;
  reportLoss(settings, 'baggage', draft.baggage, refusal, span);
}

function claimHeader<H>(fitting: Fitting<H>, name: string, value: string): string | undefined {
  return claim(fitting, name, costOfGroup([[name, value]], fitting.setter));
}

/** Spends the cost if every cap has room for it. Otherwise gives the reason. */
function claim<H>({ budgets, refusal }: Fitting<H>, kind: string, cost: Cost): string | undefined {
  if (refusal !== undefined) return refusal;
  for (const budget of budgets) {
    const reason = budget.refusal(kind, cost);
    if (reason !== undefined) return reason;
  }
  for (const budget of budgets) budget.spend(cost);
  return undefined;
}

/** The caller's own baggage header has its room already, so only what is added to it counts. */
function addBaggage<H>(cost: Cost, setter: Setter<H>, { baggage, callersBaggage }: Draft): void {
  addHeader(cost, setter, 'baggage', baggage);
  if (!callersBaggage) return;
  cost.bytes -= costOf(setter, 'baggage', callersBaggage);
  cost.fields--;
}

function costOfGroup<H>(group: readonly Header[], setter: Setter<H>): Cost {
  const cost = noCost();
  addGroup(cost, setter, group);
  return cost;
}

function addGroup<H>(cost: Cost, setter: Setter<H>, group: readonly Header[]): void {
  for (const [name, value] of group) addHeader(cost, setter, name, value);
}

function addHeader<H>(cost: Cost, setter: Setter<H>, name: string, value: string): void {
  cost.bytes += costOf(setter, name, value);
  cost.fields++;
  cost.valueBytes = Math.max(cost.valueBytes, value.length);
}
