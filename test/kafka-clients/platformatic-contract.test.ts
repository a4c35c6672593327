import { describe, expect, test } from '@jest/globals';
import { SpanStatusCode } from '@opentelemetry/api';
import { once } from 'node:events';
import { current, run } from 'trace-carrier';
import { withMessages } from 'trace-carrier/platformatic';
import { batchSends } from '../contract/batches.js';
import { platformaticDriver } from '../contract/drivers/platformatic.js';
import { contract } from '../contract/index.js';
import { CONTEXT, FIELDS, fieldsOf, OTHER_CONTEXT, type Rig } from '../contract/rig.js';
import { recorded } from '../contract/settings.js';
import { eventually, uniqueName } from '../support/clients.js';
import { exchanges } from './exchange.js';
import { platformatic } from './platformatic.js';
import { COUNT, expectOwnTraces, MESSAGES, readers, writeAll } from './streams.js';

function ownCases(rig: Rig) {
  batchSends(rig);
  describe('send', () => sends(rig));
  describe('streams', () => streams(rig));
}

describe('the contract', () => contract(platformaticDriver(platformatic), ownCases));
describe('other clients', () => exchanges(platformaticDriver(platformatic)));

const positions = () =>
  recorded('PRODUCER').map(({ attributes }) => [
    attributes['messaging.destination.partition.id'],
    attributes['messaging.kafka.offset'],
  ]);

function sends(rig: Rig) {
  const { adapter, outgoing } = rig.driver;

  test('calls back in the caller’s context, and gives each span its position', async () => {
    const producer = await rig.producer({});
    await run(OTHER_CONTEXT, () => producer.connectToBrokers());
    const messages = [outgoing('a'), outgoing('b')];
    const answer = await new Promise((resolve) => {
      const callback = (error, result) => resolve([error, result.offsets, fieldsOf(current())]);
      run(CONTEXT, () => producer.send({ messages }, callback));
    });

    const { name: topic, start } = rig.place;
    expect(answer).toEqual([null, [{ topic, partition: 0, offset: BigInt(start) }], FIELDS]);
    for (const headers of await rig.wire(2)) rig.expectContinued(headers, 'PRODUCER');
    if (rig.setting.recordsSpans)
      expect(positions()).toEqual([
        ['0', start],
        ['0', start + 1],
      ]);
  });

  test('gives a partitioner the caller’s own message', async () => {
    const seen = [];
    const partitioner = (message) => (seen.push(message), 0);
    const producer = adapter.wrapProducer(await rig.place.producer({ partitioner }));
    const plainMessage = outgoing('a');
    await run(CONTEXT, () => rig.place.send(producer, plainMessage));
    const injected = adapter.inject(CONTEXT, outgoing('b'));
    await run(CONTEXT, () => rig.place.send(producer, injected));
    expect(seen.map((each) => [plainMessage, injected].indexOf(each))).toEqual([0, 1]);
    for (const headers of await rig.wire(2)) rig.expectContinued(headers, 'PRODUCER');
  });

  test('is traced in a transaction', async () => {
    const config = {
      idempotent: true,
      retries: 100,
      retryDelay: 50,
      transactionalId: uniqueName(),
    };
    const producer = adapter.wrapProducer(await rig.place.producer(config));
    const transaction = await producer.beginTransaction();
    await run(CONTEXT, () => rig.place.send(transaction, outgoing('a')));
    await transaction.commit();
    rig.expectContinued((await rig.wire())[0], 'PRODUCER');
    // The commit's marker takes an offset some time later, and must not do so in the next test.
    await eventually(async () => (await rig.place.end()) === rig.place.start + 2);
  });
}

function streams(rig: Rig) {
  const { outgoing, refused } = rig.driver;

  test('a stream sends each message in its writer’s trace, and reports it as given', async () => {
    const producer = await rig.producer({});
    const options = { batchSize: 4, highWaterMark: 8, reportMode: 'message' };
    const stream = run(OTHER_CONTEXT, () => producer.asStream(options));
    const [written, reported] = [[], []];
    stream.on('delivery-report', ({ message }) => reported.push(written.indexOf(message)));
    const closed = once(stream, 'close');
    await writeAll(stream, (body) => (written.push(outgoing(body)), written.at(-1)));
    await closed;

    expectOwnTraces(rig, await rig.wire(COUNT), 'PRODUCER');
    expect(reported).toEqual([...written.keys()]);
    expect(recorded('PRODUCER')).toHaveLength(rig.setting.recordsSpans ? COUNT : 0);
  });

  test('a stream without startTraces gives no writer’s trace to another’s message', async () => {
    const stream = (await rig.producer({ startTraces: false })).asStream({ batchSize: 3 });
    stream.write(outgoing('a'));
    stream.write(outgoing('b'));
    run(CONTEXT, () => stream.write(outgoing('c')));
    await stream.close();
    const [first, second, third] = await rig.wire(3);
    expect([first, second]).toEqual([{}, {}]);
    rig.expectContinued(third, 'PRODUCER');
  });

  test.each(readers(withMessages))('a stream gives %s each message’s trace', async (_, read) => {
    const messages = Object.entries(MESSAGES).map((entry) => outgoing(...entry));
    await rig.place.sendBatch(await rig.producer(), messages);
    const observer = rig.observer();
    await run(OTHER_CONTEXT, async () => read(await rig.place.stream({}), observer.note));
    expectOwnTraces(rig, Object.values(await observer.seen(COUNT)), 'CONSUMER');
  });

  if (!rig.setting.recordsSpans) return;

  test('a written message’s span lasts until its batch is sent, and fails with it', async () => {
    const stream = (await rig.producer({})).asStream({ batchSize: 2, batchTime: 60_000 });
    const failed = once(stream, 'error');
    stream.write(outgoing('a'));
    expect(recorded('PRODUCER')).toMatchObject([{ ended: false }]);
    stream.write(refused());
    const [error] = await failed;
    const status = { code: SpanStatusCode.ERROR, message: error.constructor.name };
    expect(recorded('PRODUCER')).toMatchObject(Array(2).fill({ ended: true, status }));
  });

  test('the span of a message that a destroyed stream never sent fails', async () => {
    const stream = (await rig.producer({})).asStream({ batchTime: 60_000 });
    stream.write(outgoing('a'));
    await once(stream.destroy(), 'close');
    const status = { code: SpanStatusCode.ERROR, message: 'no_response' };
    expect(recorded('PRODUCER')).toMatchObject([{ ended: true, status }]);
  });
}
