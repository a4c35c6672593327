// The contract's cases for a producer. The others need headers of any name, or its own consumer.
import { describe, expect, test } from '@jest/globals';
import { SpanStatusCode } from '@opentelemetry/api';
import { current, run } from 'trace-carrier';
import { extract, wrapClient } from 'trace-carrier/eventbridge';
import * as sqs from 'trace-carrier/sqs';
import { batchSends } from '../contract/batches.js';
import { CONTEXT, FIELDS, fieldsOf, type Rig, withRig } from '../contract/rig.js';
import { sending } from '../contract/sending.js';
import { recorded } from '../contract/settings.js';
import { wrappers } from '../contract/wrappers.js';
import { eventually } from '../support/clients.js';
import { contextOf, listen } from '../support/values.js';
import { eventBridgeDriver } from './eventbridge-driver.js';

const { outgoing, refused, read } = eventBridgeDriver;

/** The entries of each request as they leave, since moto does not deliver `TraceHeader`. */
function watchRequests(client) {
  const entries = [];
  const watch = (next) => (args) => {
    const { body } = args.request;
    const text = typeof body === 'string' ? body : new TextDecoder().decode(body);
    entries.push(...JSON.parse(text).Entries);
    return next(args);
  };
  client.middlewareStack.add(watch, { step: 'deserialize' });
  return entries;
}

function delivery(rig: Rig) {
  test('by default the request has TraceHeader, and the detail arrives as it was', async () => {
    const client = wrapClient(await rig.place.producer());
    const requested = watchRequests(client);
    await run(CONTEXT, () => rig.place.send(client, outgoing('a')));
    expect(requested).toMatchObject([outgoing('a')]);
    rig.expectContinued(fieldsOf(extract(requested[0])), 'PRODUCER', {
      traceparent: FIELDS.traceparent,
    });
    expect(await rig.wire()).toEqual([{}]);
  });

  test('a 64-bit number arrives whole beside the context', async () => {
    const entry = { ...outgoing('a'), Detail: '{"id": 9223372036854775807}' };
    const producer = await rig.producer({});
    await run(CONTEXT, () => rig.place.send(producer, entry));
    const [{ Body }] = await rig.place.take(1);
    expect(Body).toContain('9223372036854775807');
    rig.expectContinued(fieldsOf(extract(JSON.parse(Body))), 'PRODUCER');
  });

  test('a detail that is no JSON gives an event, and the answer of the service', async () => {
    const heard = listen();
    const entries = [{ ...outgoing('a'), Detail: 'no JSON' }, outgoing('b')];
    const producer = await rig.producer(heard.options);
    const { Entries } = await run(contextOf(), () => rig.place.sendBatch(producer, entries));
    expect(Entries.map(({ ErrorCode }) => ErrorCode)).toEqual(['MalformedDetail', undefined]);
    expect(heard.events).toMatchObject([{ reason: expect.stringContaining('not a JSON object') }]);
    rig.expectContinued((await rig.wire())[0], 'PRODUCER', { traceparent: FIELDS.traceparent });
  });

  test('60 sends at once on a cold client reach handlers, some failing, in their traces', async () => {
    const all = Array.from({ length: 60 }, (_, at) => ({
      traceparent: `00-${String(at + 1).padStart(32, 'a')}-${'b2'.repeat(8)}-01`,
      tracestate: `shop=${at}`,
      baggage: `order=${at}`,
    }));
    const producer = await rig.producer({});
    const send = (fields, at) =>
      run(contextOf(...Object.values(fields)), () => rig.place.send(producer, outgoing(`${at}`)));
    await Promise.all(all.map(send));

    const [seen, failures] = [new Map(), []];
    const handler = sqs.wrapHandler(async (message) => {
      await new Promise(setImmediate);
      const at = Number(read(message).body);
      seen.set(at, fieldsOf(current()));
      if (at % 10 === 0) throw new RangeError(`order ${at}`);
    });
    await rig.place.consume((message) => handler(message).catch((e) => failures.push(e)), []);
    await eventually(() => seen.size === all.length && failures.length === 6);

    all.forEach((fields, at) => {
      rig.expectContinued(rig.before(seen.get(at), 'CONSUMER'), 'PRODUCER', fields);
    });
    if (!rig.setting.recordsSpans) return;
    const failed = recorded('CONSUMER').filter(
      ({ status }) => status.code === SpanStatusCode.ERROR,
    );
    expect(failed.map((span) => span.spanContext().traceState.get('shop')).sort()).toEqual([
      '0',
      '10',
      '20',
      '30',
      '40',
      '50',
    ]);
  });
}

function spans(rig: Rig) {
  test('an entry that fails marks only its own span', async () => {
    const producer = await rig.producer({});
    const entries = [outgoing('a'), refused(), outgoing('c')];
    const { Entries } = await run(CONTEXT, () => rig.place.sendBatch(producer, entries));
    expect(Entries.map(({ ErrorCode }) => Boolean(ErrorCode))).toEqual([false, true, false]);

    const outcomes = recorded('PRODUCER').map(({ name, status, attributes }) => ({
      name,
      code: status.code,
      system: attributes['messaging.system'],
      server: attributes['server.address'],
      EventId: attributes['messaging.message.id'],
      ErrorCode: attributes['error.type'],
    }));
    expect(outcomes).toEqual(
      Entries.map(({ EventId, ErrorCode }) => ({
        name: `send ${rig.place.name}`,
        code: ErrorCode ? SpanStatusCode.ERROR : SpanStatusCode.UNSET,
        system: 'aws_eventbridge',
        server: '127.0.0.1',
        EventId,
        ErrorCode,
      })),
    );
  });

  test('a request that is refused marks the span of every entry', async () => {
    const sent = rig.place.sendBatch(await rig.producer({}), Array(11).fill(outgoing('a')));
    const { name } = await sent.catch((error) => error);
    expect(name).toMatch(/Validation/);
    const types = recorded('PRODUCER').map(({ attributes }) => attributes['error.type']);
    expect(types).toEqual(Array(11).fill(name));
  });

  test("each entry's span is named for its own bus, also when given by its ARN", async () => {
    const arn = `arn:aws:events:us-east-1:123456789012:event-bus/${rig.place.name}`;
    const entries = [arn, undefined].map((EventBusName) => ({ ...outgoing('a'), EventBusName }));
    await rig.place.sendBatch(await rig.producer({}), entries);
    const names = recorded('PRODUCER').map(({ name }) => name);
    expect(names).toEqual([`send ${rig.place.name}`, 'send default']);
  });
}

withRig(eventBridgeDriver, (rig) => {
  describe('a wrapped send', () => sending(rig));
  describe('a batch', () => batchSends(rig));
  describe('a wrapper', () => wrappers(rig));
  describe('through a rule', () => delivery(rig));
  if (rig.setting.recordsSpans) describe('spans', () => spans(rig));
});
