import { jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { brokerAddress } from './harness/clients.js';
import { compareWays } from './harness/compare.js';
import { partHeaders } from './harness/headers.js';

function toArrival(received) {
  const { headers, trace } = partHeaders(Object.fromEntries(received.headers ?? []));
  const { subject, reply } = received;
  return { message: { subject, body: received.string(), wantsReply: !!reply, headers }, trace };
}

compareWays('test/differential/programs/nats.cjs', async () => {
  const servers = brokerAddress('NATS_URL');
  const connection = await connect({ servers });
  const { streams } = await jetstreamManager(connection);
  const arrivals = new Map();

  return {
    async prepare(names) {
      for (const name of names) {
        arrivals.set(name, []);
        const callback = (_, message) => void arrivals.get(name).push(toArrival(message));
        connection.subscribe(`${name}.>`, { callback });
        await streams.add({ name, subjects: [`${name}.stored`], storage: 'memory' });
      }
      return names.map((name) => ({ name, servers }));
    },
    async read(places) {
      await connection.flush();
      return places.map(({ name }) => arrivals.get(name));
    },
    async close(places) {
      for (const { name } of places) await streams.delete(name);
      await connection.close();
    },
  };
});
