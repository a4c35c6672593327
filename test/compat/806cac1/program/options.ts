// Every option, and events.
import assert from 'node:assert/strict';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import {
  current,
  extract,
  inject,
  type Mode,
  type Options,
  run,
  type TraceEvent,
} from 'trace-carrier';
import * as amqplib from 'trace-carrier/amqplib';
import * as kafkajs from 'trace-carrier/kafkajs';
import * as sqs from 'trace-carrier/sqs';
import {
  assertWhole,
  CONTEXT,
  FIELDS,
  OTHER_TRACEPARENT,
  present,
  SPAN_ID,
  TRACE_ID,
  TRACEPARENT,
} from './fixtures.js';

/** The options with their released types. */
interface ReleasedOptions<Message> {
  aliases?: readonly string[];
  baggage?: boolean;
  existing?: 'auto' | 'keep' | 'replace';
  frameMax?: number;
  maxMessageBytes?: number | ((destination: string) => number | undefined);
  maxTracestateBytes?: number;
  mode?: ReleasedMode | ((message: Message) => ReleasedMode);
  onEvent?: (event: TraceEvent) => unknown;
  oversize?: 'truncate' | 'drop';
  sampleRate?: number;
  startTraces?: boolean;
  traceHeader?: 'fallback' | 'always' | 'never';
}
type ReleasedMode = 'forward' | 'participate' | 'restart';

interface ReleasedEvent {
  type: 'invalid' | 'truncated' | 'dropped' | 'fallback' | 'error';
  field: string;
  reason: string;
  system?: string;
}

export function givesEveryOptionToAnyFunction(): void {
  const released: ReleasedOptions<object> = {
    aliases: ['x-parent'],
    baggage: true,
    existing: 'auto',
    frameMax: 131072,
    maxMessageBytes: 100_000,
    maxTracestateBytes: 512,
    mode: 'forward',
    onEvent: () => 'any result',
    oversize: 'truncate',
    sampleRate: 1,
    startTraces: true,
    traceHeader: 'fallback',
  };
  const options: Options<object> = released;
  // `baggage` and `mode` may come to accept more. The others can be read as they were.
  const readBack: Omit<ReleasedOptions<object>, 'baggage' | 'mode'> = options;
  const byName: Required<Pick<Options<object>, keyof typeof released>> = {
    ...(released as Required<typeof released>),
  };

  assertWhole(extract(inject(CONTEXT, {}, options), readBack));
  assertWhole(kafkajs.extract(kafkajs.inject(CONTEXT, { value: 'a' }, byName), byName));
  assert.throws(() => extract({}, { misspelt: true } as Options), TypeError);
  assert.throws(() => extract({}, { sampleRate: 2 }), TypeError);
}

export function choosesAMode(): void {
  const message = { headers: FIELDS, key: 'outside' };
  const handledIn = (released: ReleasedMode) => {
    const mode: Mode = released;
    const readBack: ReleasedMode = mode;
    return present(kafkajs.withMessage(message, current, { mode: readBack }));
  };
  assertWhole(handledIn('forward'));
  assert.equal(handledIn('participate').traceId, TRACE_ID);
  assert.notEqual(handledIn('participate').spanId, SPAN_ID);
  assert.notEqual(handledIn('restart').traceId, TRACE_ID);
  assert.equal(handledIn('restart').baggage.size, 0);

  const distrusting = kafkajs.extract(message, {
    mode: ({ key }) => (key.startsWith('out') ? 'restart' : 'forward'),
  });
  assert.equal(distrusting, undefined);
}

export function startsTraces(): void {
  const handledWith = (options: Options) => kafkajs.withMessage({ value: 'a' }, current, options);
  assert.equal(handledWith({})?.sampled, true);
  assert.equal(handledWith({ sampleRate: 0 })?.sampled, false);
  assert.equal(handledWith({ startTraces: false }), undefined);
}

export function treatsAnExistingContext(): void {
  function sentWith(existing: ReleasedOptions<unknown>['existing'], traceparent: string): unknown {
    const client = {
      send: (record: { topic: string; messages: { headers: { traceparent: string } }[] }) =>
        record.messages[0]?.headers.traceparent,
      sendBatch: () => undefined,
    };
    const producer = kafkajs.wrapProducer(client, { existing });
    const messages = [{ value: 'a', headers: { traceparent } }];
    return run(CONTEXT, () => producer.send({ topic: 'orders', messages }));
  }
  const ofThisTrace = CONTEXT.child().traceparent;
  assert.equal(sentWith('auto', ofThisTrace), TRACEPARENT);
  assert.equal(sentWith('auto', OTHER_TRACEPARENT), OTHER_TRACEPARENT);
  assert.equal(sentWith('keep', ofThisTrace), ofThisTrace);
  assert.equal(sentWith('replace', OTHER_TRACEPARENT), TRACEPARENT);
}

export function choosesWhatIsReadAndWritten(): void {
  const { traceparent, tracestate, baggage } = FIELDS;
  const written = (options: Options): object => inject(CONTEXT, {}, options);
  assert.deepEqual(written({ maxTracestateBytes: 8 }), { ...FIELDS, tracestate: 'shop=eu' });
  assert.deepEqual(written({ maxTracestateBytes: 8, oversize: 'drop' }), { traceparent, baggage });
  assert.deepEqual(written({ baggage: false }), { traceparent, tracestate });

  assert.equal(extract(FIELDS, { baggage: false })?.baggage.size, 0);
  assert.equal(extract({ 'x-parent': traceparent }, { aliases: ['x-parent'] })?.spanId, SPAN_ID);
  assert.equal(extract({ 'Diagnostic-Id': traceparent })?.spanId, SPAN_ID);
}

export function statesLimits(): void {
  const withLongBaggage = CONTEXT.withBaggage(CONTEXT.baggage.set('long', 'x'.repeat(5000)));
  const { headers } = amqplib.inject(withLongBaggage, {}, { frameMax: 4096 });
  assert.equal(headers.traceparent, TRACEPARENT);
  assert.doesNotMatch(String(headers.baggage), /long=/);

  const input = { QueueUrl: 'http://127.0.0.1/0/orders', MessageBody: 'x'.repeat(1020) };
  const byQueue = (url: string): number | undefined => (url === input.QueueUrl ? 1024 : undefined);
  for (const maxMessageBytes of [1024, byQueue]) {
    assert.deepEqual(sqs.inject(CONTEXT, input, { maxMessageBytes }).MessageAttributes, {});
  }
}

export function choosesWhenToUseTheTraceHeader(): void {
  function written(options: Options): string | undefined {
    const input: sqs.SqsMessage = { MessageBody: 'x'.repeat(1020) };
    const copy = sqs.inject(CONTEXT, input, { ...options, onEvent: () => undefined });
    return copy.MessageSystemAttributes?.AWSTraceHeader?.StringValue;
  }
  const header = `Root=1-7c3e91b0-5a2d4e68b1f0c9d8e7a65432;Parent=${SPAN_ID};Sampled=1`;
  assert.equal(written({ traceHeader: 'always' }), header);
  assert.equal(written({ traceHeader: 'fallback' }), undefined);
  assert.equal(written({ traceHeader: 'fallback', maxMessageBytes: 1024 }), header);
  assert.equal(written({ traceHeader: 'never', maxMessageBytes: 1024 }), undefined);

  const received = { Attributes: { AWSTraceHeader: header } };
  assert.equal(sqs.extract(received)?.traceparent, TRACEPARENT);
  assert.equal(sqs.extract(received, { traceHeader: 'never' }), undefined);
}

export function hearsEvents(): void {
  const heard: ReleasedEvent[] = [];
  const published: TraceEvent[] = [];
  const onEvent = (event: TraceEvent): number => heard.push(event);
  const onPublished = (event: unknown): number => published.push(event as ReleasedEvent);
  const failing = (): never => {
    throw new Error('no limit is known');
  };

  subscribe('trace-carrier', onPublished);
  extract({ traceparent: '00-short' }, { onEvent });
  inject(CONTEXT, {}, { onEvent, maxTracestateBytes: 8 });
  inject(CONTEXT, {}, { onEvent, maxTracestateBytes: 8, oversize: 'drop' });
  sqs.inject(CONTEXT, { MessageBody: 'a' }, { onEvent, maxMessageBytes: failing });
  const full = { MessageBody: 'x'.repeat(1020) };
  sqs.inject(extract({ traceparent: TRACEPARENT }), full, { onEvent, maxMessageBytes: 1024 });
  unsubscribe('trace-carrier', onPublished);

  assert.deepEqual(
    heard.map(({ type, field, system }) => [type, field, system]),
    [
      ['invalid', 'traceparent', undefined],
      ['truncated', 'tracestate', undefined],
      ['dropped', 'tracestate', undefined],
      ['error', 'maxMessageBytes', 'aws_sqs'],
      ['fallback', 'traceparent', 'aws_sqs'],
    ],
  );
  assert.ok(heard.every(({ reason }) => reason.length > 0));
  assert.deepEqual(published, heard);
}
