// Gives one input to every parser, and asserts what must hold whatever the input is.
import assert from 'node:assert/strict';
import {
  Baggage,
  extract,
  inject,
  type Options,
  TraceContext,
  type TraceEvent,
  TraceState,
} from 'trace-carrier';
import * as bullmq from 'trace-carrier/bullmq';
import * as sqs from 'trace-carrier/sqs';
import { type Input, parseInput } from './input.js';

const NEW_CONTEXT = TraceContext.parse(`00-${'a1'.repeat(16)}-${'b2'.repeat(8)}-01`, 'new=1');
const ALL_FORMATS = ['b3', 'datadog', 'jaeger', 'sentry', 'xray'] as const;

/** An `error` event means that an exception was caught, and wire data must never cause one. */
const STRICT: Options = {
  onEvent(event: TraceEvent) {
    if (event.type === 'error') errors.push(event);
  },
};
const errors: TraceEvent[] = [];

export function fuzz(data: Buffer): void {
  const input = parseInput(data);
  errors.length = 0;
  for (const value of [...input.headers.values()].flat()) checkValues(value.toString());
  checkHeaders(input);
  checkSqs(input);
  checkBullMq(input);
  assert.deepEqual(errors, []);
}

/** What a parser accepts, it writes in a form that it reads back the same. */
function checkValues(text: string): void {
  const state = TraceState.parse(text);
  assert.deepEqual(TraceState.parse(String(state)), state);
  assert.equal(new Map(state).size, state.size);
  assert.ok(state.size <= 32 && state.serialize(64).length <= 64);

  const baggage = Baggage.parse(text);
  assert.deepEqual(Baggage.parse(String(baggage)), baggage);
  for (const [key, value] of baggage) assert.equal(baggage.set(key, value).get(key), value);

  checkContext(TraceContext.parse(text));
}

/** A context that was read is written as printable ASCII, which is read back without a fault. */
function checkContext(context: TraceContext | undefined): void {
  if (context === undefined) return;
  const whole = { ...STRICT, maxTracestateBytes: Infinity, writeFormats: ALL_FORMATS };
  const written: Record<string, string> = inject(context, {}, whole);
  for (const value of Object.values(written)) assert.match(value, /^[!-~](?:[ -~]*[!-~])?$/);

  const events: TraceEvent[] = [];
  const read = extract(written, { onEvent: (event) => events.push(event) });
  assert.deepEqual(events, []);
  assert.equal(read?.traceparent, context.traceparent);
  assert.equal(String(read.traceState), String(context.traceState));
  assert.equal(String(read.baggage), context.baggage.serialize());
}

function headersOf<T>({ headers }: Input, change: (repeats: Buffer[]) => T): Record<string, T> {
  return Object.fromEntries([...headers].map(([name, repeats]) => [name, change(repeats)]));
}

function checkHeaders(input: Input): void {
  const headers = headersOf(input, (repeats) => (repeats.length > 1 ? repeats : repeats[0]));
  const context = extract(headers, STRICT);
  checkContext(context);

  // A plain object and a Map are read in different ways, which must agree.
  const fromMap = extract(new Map(Object.entries(headers)), STRICT);
  const spellings = new Set(Object.keys(headers).map((name) => name.toLowerCase()));
  if (spellings.size === input.headers.size) {
    assert.deepEqual({ ...fromMap?.toJSON(), spanId: '' }, { ...context?.toJSON(), spanId: '' });
  }

  // What a forward keeps of the headers that it rewrites is still printable ASCII.
  const forwarded = inject(context?.child(), { ...headers }, STRICT);
  const rewritten = Object.values(forwarded).filter((value) => typeof value === 'string');
  for (const value of rewritten) assert.match(value, /^[ -~]+$/);

  // After an inject, the reader of every format that was written finds the new context.
  inject(NEW_CONTEXT, headers, { ...STRICT, writeFormats: ALL_FORMATS });
  assert.deepEqual(extract(headers, STRICT), NEW_CONTEXT);
  delete headers.traceparent;
  for (const format of ALL_FORMATS) {
    const read = extract(headers, { ...STRICT, aliases: [], readFormats: [format] });
    assert.equal(read?.spanId, NEW_CONTEXT?.spanId, format);
  }
}

function checkSqs(input: Input): void {
  const MessageAttributes = headersOf(input, ([value]) => ({ StringValue: String(value) }));
  const AWSTraceHeader = MessageAttributes.AWSTraceHeader?.StringValue;
  const message = { Body: input.body, MessageAttributes, Attributes: { AWSTraceHeader } };
  checkContext(sqs.extract(message, STRICT));
}

/** A job's metadata is edited as text, so its other members must come through. */
function checkBullMq({ body: metadata }: Input): void {
  const opts = { telemetry: { metadata } };
  checkContext(bullmq.extract({ opts }, STRICT));

  const written = bullmq.inject(NEW_CONTEXT, opts, STRICT);
  const before = parseObject(metadata);
  if (before === undefined) {
    if (metadata !== '') assert.equal(written.telemetry.metadata, metadata);
    return;
  }
  assert.deepEqual(bullmq.extract({ opts: written }, STRICT), NEW_CONTEXT);
  const after = parseObject(written.telemetry.metadata);
  const ownKeys = Object.keys(before).filter((key) => !/trace|baggage|b3|datadog|-id/i.test(key));
  for (const key of ownKeys) assert.deepEqual(after?.[key], before[key]);
}

function parseObject(json: string): Record<string, unknown> | undefined {
  try {
    const parsed = JSON.parse(json) as Record<string, unknown> | null;
    return typeof parsed === 'object' && parsed && !Array.isArray(parsed) ? parsed : undefined;
  } catch {
    return undefined;
  }
}
