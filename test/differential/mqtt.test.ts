import { connectAsync } from 'mqtt';
import { brokerAddress, eventually, uniqueName } from './harness/clients.js';
import { compareWays } from './harness/compare.js';
import { partHeaders } from './harness/headers.js';

compareWays('test/differential/programs/mqtt.cjs', async () => {
  const url = brokerAddress('MQTT_URL');
  const client = await connectAsync(url, { protocolVersion: 5 });
  const marker = uniqueName();
  const arrivals = new Map([[marker, []]]);

  client.on('message', (topic, payload, { qos, properties: all = {} }) => {
    const { userProperties, ...properties } = all;
    const { headers, trace } = partHeaders(userProperties);
    const message = { body: String(payload), qos, ...properties, headers };
    arrivals.get(topic).push({ message, trace });
  });

  return {
    async prepare(names) {
      for (const name of names) arrivals.set(name, []);
      await client.subscribeAsync([marker, ...names], { qos: 2 });
      return names.map((name) => ({ name, url }));
    },
    async read(places) {
      // Whatever the server had for this client comes before the marker.
      await client.publishAsync(marker, '', { qos: 2 });
      await eventually(() => arrivals.get(marker).length);
      return places.map(({ name }) => arrivals.get(name));
    },
    close: () => client.endAsync(),
  };
});
