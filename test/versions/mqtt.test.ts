import { afterEach, expect, test } from '@jest/globals';
import { run } from 'trace-carrier';
import { wrapClient } from 'trace-carrier/mqtt';
import { startPrivateBroker } from '../brokers/start.js';
import { collect, mqttDriver, openClient } from '../contract/drivers/mqtt.js';
import { contract } from '../contract/index.js';
import { ALL_SETTINGS } from '../contract/settings.js';
import { topicAliases } from '../contract/mqtt-aliases.js';
import { closing } from '../contract/rig.js';
import { contextOf, listen, TRACEPARENT } from '../support/values.js';

const defer = closing(afterEach);

// This client does not refuse a packet that is too large. It sends it, and is disconnected.
test("a client without serverProperties keeps within the server's Maximum Packet Size", async () => {
  const broker = await startPrivateBroker('mosquitto', { settings: { max_packet_size: 2000 } });
  defer(() => broker.stop());
  const take = await collect(await openClient(defer, {}, broker.url), 't');
  const heard = listen();
  const client = wrapClient(await openClient(defer, {}, broker.url), heard.options);
  expect('serverProperties' in client).toBe(false);

  // The type and the length, the topic, the packet's id, the length of the properties.
  const largest = 2000 - 3 - 3 - 2 - 1;
  for (const size of [largest - 71, largest - 70, largest]) {
    await run(contextOf(), () => client.publishAsync('t', Buffer.alloc(size), { qos: 1 }));
  }

  const headers = (await take(3)).map((packet) => mqttDriver.read(packet).headers);
  expect(headers).toEqual([{ traceparent: TRACEPARENT }, {}, {}]);
  expect(heard.kinds()).toEqual(Array(2).fill('dropped traceparent'));
}, 240_000);

// This client leaves `packet.topic` empty when a message comes by its alias.
// This is the one run of the oldest OpenTelemetry API with no SDK.
contract(mqttDriver, topicAliases, ALL_SETTINGS);
