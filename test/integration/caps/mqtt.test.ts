import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { configure, run } from 'trace-carrier';
import { inject, wrapClient } from 'trace-carrier/mqtt';
import { startPrivateBroker } from '../../brokers/start.js';
import { collect, openClient } from '../../contract/drivers/mqtt.js';
import { closing } from '../../contract/rig.js';
import { uniqueName } from '../../support/clients.js';
import { listen } from '../../support/values.js';
import { CONTEXT, FIELDS, separate } from './ladder.js';
import { walk } from './walk.js';

const MAX_PACKET_SIZE = 2000;
const PROPERTIES = {
  responseTopic: 'réponses',
  correlationData: Buffer.from([1, 2, 3]),
  contentType: 'text/plain',
  payloadFormatIndicator: true,
};
/** With these, the properties are too long for a length of one byte. */
const HEADERS = { Note: 'naïve 世界 😀'.repeat(8), Repeated: ['a', 'é'] };

const defer = closing(afterAll);
let url;
beforeAll(async () => {
  const settings = { max_packet_size: MAX_PACKET_SIZE };
  const broker = await startPrivateBroker('mosquitto', { settings });
  defer(() => broker.stop());
  url = broker.url;
}, 240_000);

/** The walk makes hundreds of sends, so they share their connections. */
function walkPacket({ message, qos, slack }) {
  const topic = uniqueName('caps');
  let bare, wrapped, take;
  beforeAll(async () => {
    take = await collect(await openClient(defer, {}, url), topic);
    bare = await openClient(defer, {}, url);
    wrapped = wrapClient(await openClient(defer, {}, url));
  });

  async function deliver(size, way, options) {
    const { body, headers: own, properties } = message(size);
    const headers = { ...own, ...(way === 'relayed' && FIELDS) };
    const hasHeaders = Object.keys(headers).length > 0;
    const given = {
      qos,
      properties: { ...properties, ...(hasHeaders && { userProperties: headers }) },
    };
    const told = { ...options, maxMessageBytes: MAX_PACKET_SIZE };
    const injected =
      way === 'injected' && inject(CONTEXT, { ...given, topic, payload: body }, told);
    const client = way === 'wrapped' || way === 'relayed' ? wrapped : bare;
    const undo = configure({ ...options });
    await client.publishAsync(topic, body, injected || given).finally(undo);

    const [packet] = await take();
    const { userProperties, ...others } = packet.properties ?? {};
    const { trace, own: arrived } = separate(userProperties);
    return [{ trace, own: { body: packet.payload, headers: arrived, properties: others } }];
  }

  walk({
    deliver,
    slack,
    sent: (size) => [message(size)],
    between: [1000, MAX_PACKET_SIZE],
    refusal: /exceeds the server Maximum Packet Size/,
    cost: (name, value) => 5 + name.length + value.length,
    named: `MQTT packet of ${MAX_PACKET_SIZE} bytes`,
  });
}

describe("at the server's Maximum Packet Size", () => {
  describe('bytes with no properties, whose length grows by a byte on the way', () => {
    const message = (size) => ({ body: Buffer.alloc(size, 0xff), headers: {}, properties: {} });
    walkPacket({ message, qos: 0, slack: 1 });
  });

  describe('text with properties, at QoS 1', () => {
    const body = (size) => '世界😀' + 'x'.repeat(size);
    const message = (size) => ({ body: body(size), headers: HEADERS, properties: PROPERTIES });
    walkPacket({ message, qos: 1, slack: 0 });
  });
});

test.each([
  ['the caller', {}, { topicAlias: 1 }],
  ['the client', { autoAssignTopicAlias: true }, {}],
])('a topic alias that %s assigns is counted to the byte', async (_, clientOptions, properties) => {
  const traceparents = [];
  for (const extra of [0, 1]) {
    const topic = uniqueName('caps');
    const take = await collect(await openClient(defer, {}, url), topic);
    const client = wrapClient(await openClient(defer, clientOptions, url), listen().options);
    // The type and the length, the topic, the length of the properties, the alias, the traceparent.
    const size = MAX_PACKET_SIZE - 3 - (2 + topic.length) - 1 - 3 - 71 + extra;
    await run(CONTEXT, () => client.publishAsync(topic, Buffer.alloc(size), { properties }));
    traceparents.push((await take())[0].properties?.userProperties?.traceparent);
  }
  expect(traceparents).toEqual([FIELDS.traceparent, undefined]);
});

test("a subscriber's own cap costs it a traced message, unless maxMessageBytes tells it", async () => {
  const topic = uniqueName('caps');
  const subscriber = await openClient(defer, { properties: { maximumPacketSize: 1000 } }, url);
  const take = await collect(subscriber, topic);
  for (const [fill, maxMessageBytes] of [
    ['a', undefined],
    ['b', 1000],
  ]) {
    const client = await openClient(defer, {}, url);
    wrapClient(client, { maxMessageBytes, ...listen().options });
    await run(CONTEXT, () => client.publishAsync(topic, fill.repeat(960), { qos: 1 }));
  }
  expect(String((await take())[0].payload)).toBe('b'.repeat(960));
});
