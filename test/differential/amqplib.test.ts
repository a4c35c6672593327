import { connect } from 'amqplib';
import { brokerAddress } from './harness/clients.js';
import { compareWays } from './harness/compare.js';
import { partHeaders } from './harness/headers.js';

compareWays('test/differential/programs/amqplib.cjs', async () => {
  const url = brokerAddress('AMQP_URL');
  const connection = await connect(url, { noDelay: true });
  const channel = await connection.createChannel();

  async function drain({ name }) {
    const arrivals = [];
    for (let got; (got = await channel.get(name, { noAck: true }));) {
      const { headers, trace } = partHeaders(got.properties.headers);
      const { redelivered } = got.fields;
      const message = { body: String(got.content), ...got.properties, headers, redelivered };
      arrivals.push({ message, trace });
    }
    return arrivals;
  }

  return {
    async prepare(names) {
      for (const name of names) await channel.assertQueue(name);
      return names.map((name) => ({ name, url }));
    },
    read: (places) => Promise.all(places.map(drain)),
    async close(places) {
      for (const { name } of places) await channel.deleteQueue(name);
      await connection.close();
    },
  };
});
