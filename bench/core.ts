// The core beside its peers: the same work on the same inputs, in one process.
import { defaultTextMapGetter, defaultTextMapSetter, ROOT_CONTEXT } from '@opentelemetry/api';
import { W3CTraceContextPropagator } from '@opentelemetry/core';
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import * as tctxParent from 'tctx/traceparent';
import * as tctxState from 'tctx/tracestate';
import { extract, inject, TraceContext } from 'trace-carrier';
import { publish, rounded } from './support/report.js';
import { timeInTurns } from './support/time.js';

type Fields = { traceparent: string; tracestate?: string };
/** The headers that were written, or a traceparent alone. */
type Output = Partial<Fields> | string;
type Work = (input: Fields) => Output;

export interface CoreRow {
  work: string;
  'ours ns': number;
  peer: string;
  'peer ns': number;
  'times faster': number;
  target: number;
}

const INPUTS = 1024;
const hex = (bytes: number): string => randomBytes(bytes).toString('hex');
/** A flat string, as a client decodes it, and not the rope that joining makes. */
const fromWire = (text: string): string => Buffer.from(text).toString();

function inputsWith(members: number): Fields[] {
  return Array.from({ length: INPUTS }, () => {
    const traceparent = fromWire(`00-${hex(16)}-${hex(8)}-01`);
    const list = Array.from({ length: members }, (_, n) => `vendor${n}=${hex(6)}`);
    return members ? { traceparent, tracestate: fromWire(list.join()) } : { traceparent };
  });
}

/** Reading a character makes V8 finish a string that it has only promised to join. */
function consume(output: Output): number {
  if (typeof output === 'string') return output.charCodeAt(54);
  return consume(output.traceparent ?? '') + (output.tracestate?.charCodeAt(0) ?? 0);
}

async function compare(
  work: string,
  target: number,
  inputs: Fields[],
  check: (output: Output, input: Fields) => void,
  contestants: Record<string, Work>,
): Promise<CoreRow> {
  const passes = Object.entries(contestants).map(([name, fn]): [string, () => number] => {
    for (const input of inputs) check(fn(input), input);
    return [name, () => inputs.reduce((sum, input) => sum + consume(fn(input)), 0)];
  });
  const { ours = NaN, ...peers } = await timeInTurns(Object.fromEntries(passes));
  const [peer, fastest] = Object.entries(peers).reduce((a, b) => (a[1] < b[1] ? a : b));
  return {
    work,
    'ours ns': rounded(ours / INPUTS),
    peer,
    'peer ns': rounded(fastest / INPUTS),
    'times faster': rounded(fastest / ours, 2),
    target,
  };
}

const propagator = new W3CTraceContextPropagator();
const forwarders: Record<string, Work> = {
  ours: (headers) => inject(extract(headers), {}),
  OpenTelemetry(headers) {
    const written = {};
    const context = propagator.extract(ROOT_CONTEXT, headers, defaultTextMapGetter);
    propagator.inject(context, written, defaultTextMapSetter);
    return written;
  },
  tctx(headers) {
    const written: Partial<Fields> = {
      traceparent: tctxParent.parse(headers.traceparent)?.toString(),
    };
    if (headers.tracestate) written.tracestate = tctxState.parse(headers.tracestate).toString();
    return written;
  },
};

const forward = (work: string, members: number, target: number): Promise<CoreRow> =>
  compare(work, target, inputsWith(members), assert.deepEqual, forwarders);

function isNewTrace(traceparent: Output): void {
  assert.match(traceparent as string, /^00-[\da-f]{32}-[\da-f]{16}-03$/);
}

function isChild(traceparent: Output, parent: Fields): void {
  assert.match(
    traceparent as string,
    new RegExp(`^${parent.traceparent.slice(0, 36)}[\\da-f]{16}-01$`),
  );
  assert.notEqual(traceparent, parent.traceparent);
}

publish('core', [
  await forward('forward a traceparent', 0, 2.5),
  await forward('forward with 3 members', 3, 5),
  await forward('forward with 20 members', 20, 5),
  await compare('start a trace', 20, inputsWith(0), isNewTrace, {
    ours: () => TraceContext.create().traceparent,
    tctx: () => tctxParent.make().toString(),
  }),
  await compare('parse and make a child', 10, inputsWith(0), isChild, {
    ours: (input) => TraceContext.parse(input.traceparent)?.child().traceparent ?? '',
    tctx: (input) => tctxParent.parse(input.traceparent)?.child().toString() ?? '',
  }),
]);
