// A draft is the text that is to go into a carrier's headers. It is made within the limits of the
// W3C standards, then fit.ts may cut it to the carrier's room, and then it is written.
import { report } from '../runtime/events.js';
import type { Settings } from '../runtime/settings.js';
import {
  Baggage,
  baggageText,
  MAX_BAGGAGE_BYTES,
  MAX_BAGGAGE_MEMBERS,
  pickBaggage,
} from '../values/baggage.js';
import type { TraceContext } from '../values/trace-context.js';
import { TraceState } from '../values/trace-state.js';
import type { Setter } from './carrier.js';
import { CORRELATION_CONTEXT } from './correlation-context.js';
import { allNames, isBaggageHeader, isCompanion } from './header-names.js';
import type { Scan } from './scan.js';

/** The headers of one format, which are written together or not at all. */
export interface HeaderGroup {
  readonly headers: readonly Header[];
  /** Whether the message came with these headers, for an earlier position in a trace. */
  readonly isRewritten: boolean;
  /** Those headers, if they are of this trace. They can be shorter than the new ones. */
  readonly asGiven?: readonly Header[] | undefined;
}

export type Header = readonly [name: string, value: string];

/** A header whose text is empty is not written. */
export interface Draft {
  traceparent: string;
  tracestate: string;
  baggage: string;
  otherFormats?: readonly HeaderGroup[];
  /** Why the tracestate or the baggage is not whole. It is reported when the draft is written. */
  tracestateLoss?: string | undefined;
  baggageLoss?: string | undefined;
  /** The caller's own baggage header, which stays in the carrier until `baggage` replaces it. */
  callersBaggage?: string;
}

/** The position of the context, and the baggage, whatever their size. */
export function wholeDraft(context: TraceContext | undefined, baggage: Baggage | undefined): Draft {
  return {
    traceparent: context?.traceparent ?? '',
    tracestate: context?.traceState.serialize(Infinity) ?? '',
    baggage: baggage ? baggageText(baggage) : '',
  };
}

/** The context within `maxTracestateBytes`, and `baggage` within the standard's limits. */
export function limitedDraft(
  context: TraceContext | undefined,
  baggage: Baggage | undefined,
  settings: Settings,
): Draft {
  const draft = wholeDraft(context, baggage);
  if (draft.tracestate.length > settings.maxTracestateBytes) limitTracestate(draft, settings);
  if (draft.baggage !== '') limitBaggage(draft, baggage as Baggage);
  return draft;
}

function limitTracestate(draft: Draft, { maxTracestateBytes, oversize }: Settings): void {
  const whole = TraceState.fromValid(draft.tracestate);
  draft.tracestateLoss = `${draft.tracestate.length} bytes is over the limit of ${maxTracestateBytes}`;
  draft.tracestate = oversize === 'drop' ? '' : whole.serialize(maxTracestateBytes);
}

function limitBaggage(draft: Draft, whole: Baggage): void {
  const limited = whole.serialize();
  if (limited === draft.baggage) return;
  draft.baggage = limited;
  // Cutting begins with repeated keys, whose earlier values nobody reads.
  if (Baggage.fromValid(limited).size === whole.size) return;
  draft.baggageLoss = `over ${MAX_BAGGAGE_BYTES} bytes or ${MAX_BAGGAGE_MEMBERS} members`;
}

/** What the `baggage` option lets a send write. */
export function allowedBaggage(
  baggage: Baggage | undefined,
  { baggage: allowed }: Settings,
): Baggage | undefined {
  if (baggage === undefined || allowed === false) return undefined;
  return allowed === true ? baggage : pickBaggage(baggage, allowed);
}

/** Comes before measuring, so that a header which is being replaced is not counted. */
export function removeW3CHeaders<H>(scan: Scan<H>, baggageToo: boolean): void {
  const { headers, mayHoldOthers } = scan;
  const { setter } = scan.access;
  if (mayHoldOthers || scan.traceparent !== undefined) setter.delete(headers, 'traceparent');
  if (mayHoldOthers || scan.tracestate !== undefined) setter.delete(headers, 'tracestate');
  if (baggageToo) removeBaggageHeaders(scan);
}

/** A `Correlation-Context` that stayed behind would be read in place of the `baggage` header. */
export function removeBaggageHeaders<H>(scan: Scan<H>): void {
  const { headers, access, mayHoldOthers } = scan;
  if (mayHoldOthers || scan.baggage !== undefined) access.setter.delete(headers, 'baggage');
  removeCorrelationContext(scan);
}

function removeCorrelationContext<H>({ headers, access, mayHoldOthers }: Scan<H>): void {
  if (mayHoldOthers) access.setter.delete(headers, CORRELATION_CONTEXT.toLowerCase());
}

/** Removes every header that can hold trace context, valid or not, and read or not. */
export function removeTraceHeaders<H>(scan: Scan<H>, { baggage, aliases }: Settings): void {
  if (!scan.mayHoldOthers) {
    removeW3CHeaders(scan, baggage !== false);
    return;
  }
  const companions = scan.access.headerNames?.(scan.headers).filter(isCompanion) ?? [];
  for (const name of [...allNames(aliases), ...companions.map((each) => each.toLowerCase())]) {
    if (baggage !== false || !isBaggageHeader(name)) scan.access.setter.delete(scan.headers, name);
  }
}

/** `span` is that of the send, for its events. */
export function writeDraft<H>(
  draft: Draft,
  scan: Scan<H>,
  settings: Settings,
  span?: object,
): void {
  if (scan.isPlain) assignW3CHeaders(draft, scan.headers as Record<string, string>);
  else setW3CHeaders(draft, scan);
  if (draft.otherFormats) setOtherFormats(draft.otherFormats, scan);
  if (draft.tracestateLoss ?? draft.baggageLoss) reportLosses(draft, settings, span);
  if (scan.access.setter.loss) reportSettersLosses(draft, scan, settings, span);
}

function assignW3CHeaders(draft: Draft, headers: Record<string, string>): void {
  if (draft.traceparent !== '') headers.traceparent = draft.traceparent;
  if (draft.tracestate !== '') headers.tracestate = draft.tracestate;
  if (draft.baggage !== '') headers.baggage = draft.baggage;
}

function setW3CHeaders<H>(draft: Draft, scan: Scan<H>): void {
  const { headers } = scan;
  const { setter } = scan.access;
  if (draft.traceparent !== '') setter.set(headers, 'traceparent', draft.traceparent);
  if (draft.tracestate !== '') setter.set(headers, 'tracestate', draft.tracestate);
  if (draft.baggage === '') return;
  removeCorrelationContext(scan);
  setter.set(headers, 'baggage', draft.baggage);
}

function setOtherFormats<H>(groups: readonly HeaderGroup[], { headers, access }: Scan<H>): void {
  for (const group of groups) {
    for (const [name, value] of group.headers) access.setter.set(headers, name, value);
  }
}

function reportLosses(draft: Draft, settings: Settings, span: object | undefined): void {
  const { tracestate, baggage, tracestateLoss, baggageLoss } = draft;
  if (tracestateLoss) reportLoss(settings, 'tracestate', tracestate, tracestateLoss, span);
  if (baggageLoss) reportLoss(settings, 'baggage', baggage, baggageLoss, span);
}

function reportSettersLosses<H>(
  { tracestate, baggage, otherFormats }: Draft,
  { headers: carrier, access: { setter } }: Scan<H>,
  settings: Settings,
  span: object | undefined,
): void {
  if (tracestate === '' && baggage === '' && otherFormats === undefined) return;
  const others = otherFormats?.flatMap(({ headers }) => headers) ?? [];
  const written: Header[] = [['tracestate', tracestate], ['baggage', baggage], ...others];
  for (const [name, value] of written) {
    const loss = setter.loss?.(carrier, name, value);
    if (loss) report(settings, loss.type, name, loss.reason, span);
  }
}

/** `rest` is what is written of the header. */
export function reportLoss(
  settings: Settings,
  name: string,
  rest: string,
  reason: string,
  span: object | undefined,
): void {
  report(settings, rest === '' ? 'dropped' : 'truncated', name, reason, span);
}

/** The bytes that a header takes up. */
export function costOf<H>(setter: Setter<H>, name: string, value: string): number {
  if (value === '') return 0;
  return setter.cost ? setter.cost(name, value) : name.length + value.length;
}
