// The context that the walks send, and what must be on a message for a given amount of room.
import { expect } from '@jest/globals';
import { contextOf, SPAN_ID, TRACE_ID, TRACEPARENT } from '../../support/values.js';

const MEMBERS = ['first=' + 'a'.repeat(20), 'second=' + 'b'.repeat(30), 'third=' + 'c'.repeat(15)];
const TRACESTATE = MEMBERS.join();
const BAGGAGE = 'user=ada,city=Z%C3%BCrich';
export const FIELDS = { traceparent: TRACEPARENT, tracestate: TRACESTATE, baggage: BAGGAGE };
export const CONTEXT = contextOf(TRACEPARENT, TRACESTATE, BAGGAGE);

/** The fields that a walk can write, from the one of most worth to the one of least. */
const NAMES = ['traceparent', 'b3', 'tracestate', 'baggage'];

const textOf = (fields) => JSON.stringify(NAMES.map((name) => fields[name]));

/** Splits received headers into the trace fields, as text, and the caller's own. */
export function separate(headers, decode = String) {
  const [trace, own] = [{}, {}];
  for (const [name, value] of Object.entries(headers ?? {})) {
    if (NAMES.includes(name)) trace[name] = decode(value);
    else own[name] = value;
  }
  return { trace, own };
}

/** All that a message may carry, from the least to the most. Each rung adds one of `steps`. */
export class Ladder {
  readonly rungs = [{}];
  readonly top: number;

  constructor(readonly steps: [name: string, value: string][]) {
    for (const [name, value] of steps) this.rungs.push({ ...this.rungs.at(-1), [name]: value });
    this.top = steps.length;
  }

  /** Fails for fields that were given up out of order, or cut anywhere but between members. */
  rungOf(trace) {
    const rung = this.rungs.findIndex((fields) => textOf(fields) === textOf(trace));
    if (rung < 0) expect(this.rungs).toContainEqual(trace);
    return rung;
  }

  /** The room that each rung takes up on one message. */
  pricesBy(cost) {
    const priceOf = (fields) => Object.entries(fields).reduce((sum, f) => sum + cost(...f), 0);
    return this.rungs.map(priceOf);
  }

  /** The place in `NAMES` of the most valuable field that is not whole yet. */
  stageOf(rung) {
    return rung === this.top ? NAMES.length : NAMES.indexOf(this.steps[rung][0]);
  }

  /** The stage of the least valuable field that is present: a batch must have finished the others. */
  stageBegun(rung) {
    return rung === 0 ? 0 : this.stageOf(rung - 1);
  }

  /** The events that one message owes, as "type field". */
  eventsOwed(rung, hasFallback) {
    const present = this.rungs[rung];
    const lacking = Object.entries(this.rungs[this.top]).filter(
      ([name, whole]) => present[name] !== whole,
    );
    return lacking.map(([name]) => {
      if (name === 'traceparent' && hasFallback) return 'fallback traceparent';
      return `${name in present ? 'truncated' : 'dropped'} ${name}`;
    });
  }
}

const AFTER_FORMATS = [
  ...MEMBERS.map((_, last) => ['tracestate', MEMBERS.slice(0, last + 1).join()]),
  ['baggage', BAGGAGE],
];

export const W3C_ALONE = new Ladder([['traceparent', TRACEPARENT], ...AFTER_FORMATS]);

export const WITH_B3 = new Ladder([
  ['traceparent', TRACEPARENT],
  ['b3', `${TRACE_ID}-${SPAN_ID}-1`],
  ...AFTER_FORMATS,
]);
