import { expect, test } from '@jest/globals';
import amqp from 'amqplib';
import { current, run } from 'trace-carrier';
import { amqplibDriver } from '../contract/drivers/amqplib.js';
import {
  CONTEXT,
  FIELDS,
  fieldsOf,
  OTHER_CONTEXT,
  OTHER_FIELDS,
  withRig,
} from '../contract/rig.js';
import { eventually } from '../support/clients.js';

const traceFields = ({ traceparent, tracestate, baggage }) => ({
  traceparent,
  tracestate,
  baggage,
});

withRig(amqplibDriver(amqp), (rig) => {
  /** Notes each delivery with its context, and then lets `settle` decide its fate. */
  async function consume(channel, queue, settle) {
    const deliveries = [];
    await channel.consume(queue, async (message) => {
      await new Promise(setImmediate);
      deliveries.push({ ...message, context: fieldsOf(current()) });
      settle(message);
    });
    return deliveries;
  }

  /** A queue whose dead letters go to the place. */
  async function doomedQueue(channel, options = {}) {
    const route = { deadLetterExchange: '', deadLetterRoutingKey: rig.place.name };
    return (await channel.assertQueue('', { exclusive: true, ...route, ...options })).queue;
  }

  function expectDelivered({ properties, context }, fields = FIELDS) {
    const onWire = traceFields(properties.headers);
    rig.expectContinued(onWire, 'PRODUCER', fields);
    rig.expectContinued(context, 'CONSUMER', onWire);
  }

  test('nacked messages come back, each in its own context', async () => {
    const channel = await rig.producer({});
    const deliveries = await consume(channel, rig.place.name, (message) =>
      message.fields.redelivered ? channel.ack(message) : channel.nack(message),
    );
    run(CONTEXT, () => rig.place.send(channel, rig.driver.outgoing('a')));
    run(OTHER_CONTEXT, () => rig.place.send(channel, rig.driver.outgoing('b')));

    await eventually(() => deliveries.length === 4);
    for (const [body, fields] of Object.entries({ a: FIELDS, b: OTHER_FIELDS })) {
      const attempts = deliveries.filter(({ content }) => content.toString() === body);
      expect(attempts.map((attempt) => attempt.fields.redelivered)).toEqual([false, true]);
      for (const attempt of attempts) expectDelivered(attempt, fields);
    }
  });

  test.each([
    ['rejected', {}],
    ['expired', { messageTtl: 1 }],
    ['maxlen', { maxLength: 0 }],
  ])('a message that is dead-lettered as %s keeps its context', async (reason, options) => {
    const channel = await rig.producer({});
    const queue = await doomedQueue(channel, options);
    if (reason === 'rejected') await consume(channel, queue, (got) => channel.reject(got, false));
    const dead = await consume(channel, rig.place.name, (message) => channel.ack(message));
    run(CONTEXT, () => channel.sendToQueue(queue, Buffer.from('doomed')));

    const letter = await eventually(() => dead[0]);
    expect(letter.properties.headers['x-death']).toMatchObject([{ reason, queue }]);
    expectDelivered(letter);
  });

  test('a dead letter that its handler publishes again goes on in the same trace', async () => {
    const channel = await rig.producer({});
    const queue = await doomedQueue(channel, { messageTtl: 1 });
    const dead = await consume(channel, rig.place.name, (message) => {
      channel.ack(message);
      if (dead.length === 1) channel.sendToQueue(queue, message.content, message.properties);
    });
    run(CONTEXT, () => channel.sendToQueue(queue, Buffer.from('doomed')));

    const [first, second] = await eventually(() => dead.length === 2 && dead);
    expect(second.properties.headers['x-death']).toMatchObject([{ reason: 'expired', queue }]);
    expectDelivered(first);
    expectDelivered(second, first.context);
  });
});
