// The test starts a Mosquitto of its own, and kills it with SIGKILL.
import { afterEach, expect, jest, test } from '@jest/globals';
import { current, run } from 'trace-carrier';
import { wrapClient } from 'trace-carrier/mqtt';
import { startLocalBroker } from '../brokers/local.js';
import { mqttDriver, openClient } from '../contract/drivers/mqtt.js';
import {
  closing,
  CONTEXT,
  FIELDS,
  fieldsOf,
  OTHER_CONTEXT,
  OTHER_FIELDS,
} from '../contract/rig.js';
import { eventually } from '../support/clients.js';
import { listen } from '../support/values.js';

const defer = closing(afterEach);

test('what is published while Mosquitto is down arrives in its context, within the cap', async () => {
  const broker = await startLocalBroker('mosquitto', { settings: { max_packet_size: 2000 } });
  defer(() => broker.stop());
  async function open(options) {
    const client = await run(OTHER_CONTEXT, () => openClient(defer, options, broker.url));
    // Each attempt to reconnect fails until the server is back.
    return client.on('error', () => undefined);
  }

  const handled = {};
  const session = { clientId: 'billing', clean: false, properties: { sessionExpiryInterval: 600 } };
  const consumer = wrapClient(await open({ ...session, reconnectPeriod: 100 }), {
    startTraces: false,
  });
  consumer.on('message', (_topic, _payload, packet) => {
    const { body, headers } = mqttDriver.read(packet);
    handled[body.trim()] = [headers, fieldsOf(current())];
  });
  await consumer.subscribeAsync('orders', { qos: 2 });

  const heard = listen();
  const mode = jest.fn(() => 'forward');
  const producer = wrapClient(await open({ reconnectPeriod: 0 }), { mode, ...heard.options });
  const calledBackIn = {};
  const publish = (context, body, qos) =>
    run(context, () =>
      producer.publish('orders', body, { qos }, (error) => {
        calledBackIn[body.trim()] = error ?? fieldsOf(current());
      }),
    );

  publish(OTHER_CONTEXT, 'before', 1);
  await eventually(() => handled.before && calledBackIn.before);
  await broker.kill();
  await eventually(() => !producer.connected && !consumer.connected);

  publish(CONTEXT, 'QoS 0', 0);
  publish(OTHER_CONTEXT, 'QoS 1', 1);
  publish(CONTEXT, 'QoS 2', 2);
  publish(CONTEXT, 'large'.padEnd(1910), 1);

  // A message of QoS 0 is not kept for a subscriber that is away, so the consumer comes back first.
  await broker.restart();
  await eventually(() => consumer.connected);
  await consumer.subscribeAsync('a round trip');
  run(OTHER_CONTEXT, () => producer.connect());
  await eventually(() => calledBackIn['QoS 0']);
  publish(CONTEXT, 'after', 1);
  await eventually(() => Object.keys(handled).length === 6 && calledBackIn.after);

  const bare = { traceparent: FIELDS.traceparent };
  expect(handled).toEqual({
    before: [OTHER_FIELDS, OTHER_FIELDS],
    'QoS 0': [FIELDS, FIELDS],
    'QoS 1': [OTHER_FIELDS, OTHER_FIELDS],
    'QoS 2': [FIELDS, FIELDS],
    large: [bare, bare],
    after: [FIELDS, FIELDS],
  });
  expect(calledBackIn).toEqual({
    before: OTHER_FIELDS,
    'QoS 0': FIELDS,
    'QoS 1': OTHER_FIELDS,
    'QoS 2': FIELDS,
    large: FIELDS,
    after: FIELDS,
  });
  expect(heard.kinds()).toEqual(['dropped tracestate', 'dropped baggage']);
  expect(mode).toHaveBeenCalledTimes(6);
}, 240_000);
