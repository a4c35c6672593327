// The context that the walks send, and what must be on a message for a given amount of room.
import { expect } from '@jest/globals';
import { contextOf, TRACEPARENT } from '../../support/values.js';

const MEMBERS = ['first=' + 'a'.repeat(20), 'second=' + 'b'.repeat(30), 'third=' + 'c'.repeat(15)];
const TRACESTATE = MEMBERS.join();
const BAGGAGE = 'user=ada,city=Z%C3%BCrich';
export const FIELDS = { traceparent: TRACEPARENT, tracestate: TRACESTATE, baggage: BAGGAGE };
export const CONTEXT = contextOf(TRACEPARENT, TRACESTATE, BAGGAGE);

/** All that a message may carry, from the least to the most. */
const RUNGS = [
  {},
  { traceparent: TRACEPARENT },
  ...MEMBERS.map((_, last) => ({
    traceparent: TRACEPARENT,
    tracestate: MEMBERS.slice(0, last + 1).join(),
  })),
  FIELDS,
];
export const TOP = RUNGS.length - 1;
const WHOLE_STATE = TOP - 1;
const rungsByText = new Map(RUNGS.map((fields, rung) => [textOf(fields), rung]));

function textOf({ traceparent, tracestate, baggage }) {
  return JSON.stringify({ traceparent, tracestate, baggage });
}

/** Splits received headers into the three trace fields, as text, and the caller's own. */
export function separate(headers, decode = String) {
  const { traceparent, tracestate, baggage, ...own } = headers ?? {};
  const present = Object.entries({ traceparent, tracestate, baggage }).filter(
    ([, value]) => value !== undefined,
  );
  return { trace: Object.fromEntries(present.map(([name, value]) => [name, decode(value)])), own };
}

/** Fails for fields that were given up out of order, or cut anywhere but between members. */
export function rungOf(trace) {
  const rung = rungsByText.get(textOf(trace));
  if (rung === undefined) expect(RUNGS).toContainEqual(trace);
  return rung;
}

/** The room that each rung takes up on one message. */
export const pricesBy = (cost) =>
  RUNGS.map((fields) => Object.entries(fields).reduce((sum, field) => sum + cost(...field), 0));

/** 0 while the traceparent is missing, 1 while any of the tracestate is, 2 while the baggage is. */
export const stageOf = (rung) => (rung === 0 ? 0 : rung < WHOLE_STATE ? 1 : rung - WHOLE_STATE + 2);

/** The stage of the least valuable field that is present: a batch must have finished the others. */
export const stageBegun = (rung) => (rung <= 1 ? 0 : rung < TOP ? 1 : 2);

/** The events that one message owes, as "type field". */
export function eventsOwed(rung, hasFallback) {
  return [
    rung === 0 && `${hasFallback ? 'fallback' : 'dropped'} traceparent`,
    rung < WHOLE_STATE && `${rung > 1 ? 'truncated' : 'dropped'} tracestate`,
    rung < TOP && 'dropped baggage',
  ].filter(Boolean);
}
