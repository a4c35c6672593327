// Messages go both ways between an adapter and two other clients.
import { beforeAll, expect, test } from '@jest/globals';
import { current, run } from 'trace-carrier';
import { wrapProducer } from 'trace-carrier/kafkajs';
import type { Driver } from '../contract/driver.js';
import { startConsumer } from '../contract/drivers/kafkajs.js';
import { fieldsOf, type Rig, withRig } from '../contract/rig.js';
import { plain } from '../contract/settings.js';
import { INSTALL_TIMEOUT_MS } from '../interop/install.js';
import { java } from '../interop/peers.js';
import { eventually, kafkaClient } from '../support/clients.js';
import { contextOf, SPAN_ID, TRACE_ID, TRACEPARENT } from '../support/values.js';

const FIELDS = { traceparent: TRACEPARENT, tracestate: 'a=1,b=2', baggage: 'name=Zo%C3%AB' };
const CONTEXT = contextOf(...Object.values(FIELDS));

export const exchanges = (driver: Driver) => withRig(driver, cases, [plain]);

function cases(rig: Rig) {
  let peer;
  beforeAll(async () => {
    peer = await java();
  }, INSTALL_TIMEOUT_MS);

  async function send(body) {
    const producer = await rig.producer({});
    await run(CONTEXT, () => rig.place.send(producer, rig.driver.outgoing(body)));
  }

  // The peer reads from the start of the topic, so this comes first.
  test('the Java client continues our trace, and we continue its', async () => {
    const observer = rig.observer();
    await rig.place.consume(observer.handler, [{}]);
    await send('ours');
    await rig.place.take(1);
    const [[received], [sent]] = await Promise.all([
      peer('kafka', 'receive', rig.place.name),
      peer('kafka', 'send', rig.place.name, FIELDS),
    ]);

    expect(received).toMatchObject({
      kind: 'CONSUMER',
      traceId: TRACE_ID,
      parentId: SPAN_ID,
      tracestate: FIELDS.tracestate,
      baggage: { name: 'Zoë' },
    });
    const traceparent = TRACEPARENT.replace(SPAN_ID, sent.spanId);
    expect((await observer.seen(2)).hello).toEqual({ ...FIELDS, traceparent });
  }, 90_000);

  test('a wrapped kafkajs continues our trace, and we continue its', async () => {
    const kafka = kafkaClient();
    const topic = rig.place.name;
    const theirs = {};
    const eachMessage = async ({ message }) => void (theirs[message.value] = fieldsOf(current()));
    await startConsumer(kafka, rig.defer, topic, { eachMessage }, [{}]);
    await send('ours');
    expect(await eventually(() => theirs.ours)).toEqual(FIELDS);

    const observer = rig.observer();
    await rig.place.consume(observer.handler, [{}]);
    const producer = wrapProducer(kafka.producer());
    await producer.connect();
    rig.defer(() => producer.disconnect());
    await run(CONTEXT, () => producer.send({ topic, messages: [{ value: 'theirs' }] }));
    expect((await observer.seen(2)).theirs).toEqual(FIELDS);
  });
}
