// Puts contexts into headers, giving up what is worth least when room is short.
import { MAX_BAGGAGE_BYTES, MAX_BAGGAGE_MEMBERS } from '../values/baggage.js';
import type { Budget } from './budget.js';
import type { Setter } from './carrier.js';
import { report } from '../runtime/events.js';
import type { Settings } from '../runtime/options.js';
import type { TraceContext } from '../values/trace-context.js';
import { TRACEPARENT_LENGTH } from '../values/traceparent-grammar.js';

/** A context and the headers that it goes into, which have been cleared. */
export interface Target<H> {
  readonly context: TraceContext;
  readonly headers: H;
  readonly setter: Setter<H>;
  /** The caps that the message is near, its own first. */
  readonly budgets: Budget[];
  /** Offers the context to a place outside the headers, and gives its name if it went there. */
  readonly elsewhere?: (hasRoom: boolean) => string | undefined;
  readonly span?: object;
  /** Why the traceparent had no room. The other fields mean nothing without it. */
  refusal?: string;
}

/** Comes before measuring, so that a field which is being replaced is not counted. */
export function clear<H>(setter: Setter<H>, headers: H, baggageToo: boolean): void {
  setter.delete(headers, 'traceparent');
  setter.delete(headers, 'tracestate');
  if (baggageToo) setter.delete(headers, 'baggage');
}

/** Goes field by field, so that in a batch every traceparent is placed before any tracestate. */
export function write<H>(targets: readonly Target<H>[], settings: Settings): void {
  for (const target of targets) writeTraceparent(target, settings);
  for (const target of targets) writeTracestate(target, settings);
  if (settings.baggage) for (const target of targets) writeBaggage(target, settings);
}

/** What all of a context would take. */
export function bytesWanted<H>(context: TraceContext, setter: Setter<H>): number {
  return (
    costOf(setter, 'traceparent', context.traceparent) +
    costOf(setter, 'tracestate', context.traceState.serialize(Infinity)) +
    (context.baggage.size && costOf(setter, 'baggage', context.baggage.serialize()))
  );
}

function writeTraceparent<H>(target: Target<H>, settings: Settings): void {
  const { traceparent } = target.context;
  const refusal = place(target, 'traceparent', traceparent);
  // A higher version is still valid without its unknown part.
  const isLost = refusal && place(target, 'traceparent', traceparent.slice(0, TRACEPARENT_LENGTH));
  const elsewhere = target.elsewhere?.(!isLost);
  if (!refusal) return;
  target.refusal = isLost;
  if (isLost && elsewhere) {
    report(settings, 'fallback', 'traceparent', `${refusal}; sent in ${elsewhere}`, target.span);
  } else {
    report(settings, isLost ? 'dropped' : 'truncated', 'traceparent', refusal, target.span);
  }
}

function writeTracestate<H>(target: Target<H>, settings: Settings): void {
  const { traceState } = target.context;
  const { maxTracestateBytes, oversize } = settings;
  let text = traceState.serialize(Infinity);
  let reason: string | undefined;
  if (text.length > maxTracestateBytes) {
    reason = `${text.length} bytes is over the limit of ${maxTracestateBytes}`;
    text = oversize === 'drop' ? '' : traceState.serialize(maxTracestateBytes);
  }
  const refusal = text && place(target, 'tracestate', text);
  if (refusal) {
    reason = refusal;
    do text = oversize === 'drop' ? '' : traceState.serialize(text.length - 1);
    while (text && place(target, 'tracestate', text));
  }
  if (reason) report(settings, text ? 'truncated' : 'dropped', 'tracestate', reason, target.span);
}

function writeBaggage<H>(target: Target<H>, settings: Settings): void {
  const { baggage } = target.context;
  if (!baggage.size) return;
  const text = baggage.serialize();
  const refusal = text && place(target, 'baggage', text);
  if (refusal || text.split(',').length < baggage.size || !text) {
    const reason = refusal || `over ${MAX_BAGGAGE_BYTES} bytes or ${MAX_BAGGAGE_MEMBERS} members`;
    report(settings, text && !refusal ? 'truncated' : 'dropped', 'baggage', reason, target.span);
  }
}

/** Sets a field if every cap has room for it. Otherwise gives the reason. */
function place<H>(target: Target<H>, name: string, value: string): string | undefined {
  const { setter, budgets } = target;
  if (budgets.length) {
    const cost = costOf(setter, name, value);
    let { refusal } = target;
    for (const budget of budgets) refusal ??= budget.refusal(name, cost);
    if (refusal) return refusal;
    for (const budget of budgets) budget.spend(cost);
  }
  setter.set(target.headers, name, value);
  return undefined;
}

function costOf<H>(setter: Setter<H>, name: string, value: string): number {
  return value ? (setter.cost?.(name, value) ?? name.length + value.length) : 0;
}
