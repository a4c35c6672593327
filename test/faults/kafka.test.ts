import { expect, test } from '@jest/globals';
import { Kafka, logLevel } from 'kafkajs';
import { connect } from 'node:net';
import { current, run } from 'trace-carrier';
import { wrapProducer } from 'trace-carrier/kafkajs';
import { kafkajsDriver, startConsumer } from '../contract/drivers/kafkajs.js';
import {
  CONTEXT,
  FIELDS,
  fieldsOf,
  OTHER_CONTEXT,
  OTHER_FIELDS,
  withRig,
} from '../contract/rig.js';
import { brokerAddress, eventually, uniqueName } from '../support/clients.js';

const PRODUCE = 0;

/** A client whose connection breaks once, as the answer to its first produce request arrives. */
function losingOneAnswer() {
  let hasLost = false;
  function socketFactory({ host, port, onConnect }) {
    const socket = connect({ host, port }, onConnect);
    const write = socket.write.bind(socket);
    socket.write = (request, ...rest) => {
      // A request begins with its length, and then its kind.
      if (!hasLost && request.readInt16BE(4) === PRODUCE) {
        hasLost = true;
        socket.removeAllListeners('data').once('data', () => socket.destroy(new Error('lost')));
      }
      return write(request, ...rest);
    };
    return socket;
  }
  const brokers = brokerAddress('KAFKA_BROKERS').split(',');
  return new Kafka({ brokers, socketFactory, logLevel: logLevel.NOTHING });
}

withRig(kafkajsDriver(), (rig) => {
  const { outgoing, read } = rig.driver;

  test('a send that the producer retries has the same one context both times', async () => {
    const producer = wrapProducer(losingOneAnswer().producer(), { mode: 'participate' });
    await producer.connect();
    rig.defer(() => producer.disconnect());
    await run(CONTEXT, () => rig.place.send(producer, outgoing('once')));

    // The broker took both attempts.
    const [first, retried] = (await rig.place.take(2)).map(read);
    expect(retried).toEqual(first);
    expect(first.body).toBe('once');
    rig.expectChild(first.headers, 'PRODUCER');
  });

  test('a message whose handler failed is handled again in the same context', async () => {
    const attempts = [];
    const handler = async ({ message }) => {
      await new Promise(setImmediate);
      attempts.push([read(message).body, fieldsOf(current())]);
      if (attempts.length === 2) throw new Error('handler failed');
    };
    await rig.place.consume(handler, [{ startTraces: false }]);
    const batch = [outgoing('a', OTHER_FIELDS), outgoing('b', FIELDS), outgoing('c')];
    await rig.place.sendBatch(await rig.producer(), batch);

    await eventually(() => attempts.length >= 4);
    expect(attempts.map(([body]) => body)).toEqual(['a', 'b', 'b', 'c']);
    const [a, b, again, c] = attempts.map(([, context]) => context);
    rig.expectContinued(a, 'CONSUMER', OTHER_FIELDS);
    rig.expectContinued(b, 'CONSUMER');
    rig.expectContinued(again, 'CONSUMER');
    expect(c).toBeUndefined();
  });

  test('an aborted transaction leaves nothing of its context to the next', async () => {
    const { kafka, name } = rig.place;
    const [committed, all] = [[], []];
    const into = (list) => ({
      eachMessage: async ({ message }) => void list.push([message, fieldsOf(current())]),
    });
    await startConsumer(kafka, rig.defer, name, into(committed), [{}]);
    await startConsumer(kafka, rig.defer, name, into(all), [{}], { readUncommitted: true });

    const config = { transactionalId: uniqueName(), idempotent: true, maxInFlightRequests: 1 };
    const producer = wrapProducer(await rig.place.producer(config));
    const reused = outgoing('order', { own: 'yes' });
    const attempt = async (ending) => {
      const transaction = await producer.transaction();
      await rig.place.send(transaction, reused);
      await transaction[ending]();
    };
    await run(OTHER_CONTEXT, () => attempt('abort'));
    await run(CONTEXT, () => attempt('commit'));

    await eventually(() => all.length === 2 && committed.length);
    expect(committed.map(([{ offset }]) => offset)).toEqual([all[1][0].offset]);
    for (const [[message, context], fields] of [
      [all[0], OTHER_FIELDS],
      [committed[0], FIELDS],
    ]) {
      const { own, ...onWire } = read(message).headers;
      expect(own).toBe('yes');
      rig.expectContinued(onWire, 'PRODUCER', fields);
      rig.expectContinued(context, 'CONSUMER', onWire);
    }
  });
});
