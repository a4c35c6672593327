import { expect, test } from '@jest/globals';
import { createRequire } from 'node:module';
import { current } from 'trace-carrier';
import { wrapClient, wrapHandler } from 'trace-carrier/mqtt';
import { eventually } from '../support/clients.js';
import { openClient } from './drivers/mqtt.js';
import { FIELDS, fieldsOf, type Rig } from './rig.js';
import { recorded } from './settings.js';

const { generate } = createRequire(createRequire(import.meta.url).resolve('mqtt'))('mqtt-packet');

const TOPIC = 'devices/7';

/** Not every Mosquitto gives its subscribers aliases, so these packets are put on the socket. */
export function topicAliases(rig: Rig) {
  const options = { mode: ({ topic }) => (topic?.startsWith('devices/') ? 'restart' : 'forward') };

  test.each([
    ['client', (client, listener) => wrapClient(client, options).on('message', listener)],
    ['listener', (client, listener) => client.on('message', wrapHandler(listener, options))],
  ])('a wrapped %s knows the topic of a message that comes by its alias', async (_, listen) => {
    const client = await openClient(rig.defer, { properties: { topicAliasMaximum: 5 } });
    const seen = [];
    listen(client, () => void seen.push(fieldsOf(current())));

    for (const topic of [TOPIC, '']) {
      const properties = { topicAlias: 1, userProperties: FIELDS };
      const packet = { cmd: 'publish', topic, payload: 'a', properties };
      client.stream.push(generate(packet, { protocolVersion: 5 }));
    }
    await eventually(() => seen.length === 2);

    for (const fields of seen) rig.expectStarted(fields, 'CONSUMER');
    if (!rig.setting.recordsSpans) return;
    const destinationOf = ({ attributes }) => attributes['messaging.destination.name'];
    expect(recorded('CONSUMER').map(destinationOf)).toEqual([TOPIC, TOPIC]);
  });
}
