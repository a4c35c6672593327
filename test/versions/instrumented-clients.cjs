/* eslint-disable @typescript-eslint/no-require-imports */
// Runs the scenarios that its arguments name, under the instrumentation. Prints what each saw, and
// the process's warnings, as JSON.
const { randomUUID } = require('node:crypto');
const { once } = require('node:events');
const { createConnection } = require('node:net');
const { Baggage, current, run, TraceContext } = require('trace-carrier');
const { TraceCarrierInstrumentation } = require('trace-carrier/instrumentation');

const warnings = [];
process.on('warning', ({ name, message }) => {
  if (name === 'TraceCarrierWarning') warnings.push(message);
});
new TraceCarrierInstrumentation();

/** Calls `fn` as a request whose baggage names its user. */
function asUser(name, fn) {
  const context = TraceContext.parse(`00-${'a1'.repeat(16)}-${'b2'.repeat(8)}-01`);
  return run(context.withBaggage(Baggage.parse(`user=${name}`)), fn);
}

async function overWebSocket(wsconnect) {
  const connection = await asUser('opener', () => wsconnect({ servers: process.env.NATS_WS_URL }));
  const subject = randomUUID();
  const { promise, resolve } = deferred();
  connection.subscribe(subject, {
    callback: (_, { headers }) => resolve([headers?.get('baggage'), `${current()?.baggage}`]),
  });
  asUser('sender', () => connection.publish(subject, 'a'));
  return promise.finally(() => connection.close());
}

/** The manager has no connection yet, so it buffers the message. */
async function buffered(connect) {
  const manager = asUser('opener', () => connect([process.env.AMQP_URL]));
  const queue = randomUUID();
  const { promise, resolve } = deferred();
  async function setup(channel) {
    await channel.assertQueue(queue, { exclusive: true });
    const handler = ({ properties }) =>
      resolve([properties.headers.baggage, `${current()?.baggage}`]);
    await channel.consume(queue, handler, { noAck: true });
  }
  const wrapper = manager.createChannel({ setup });
  await asUser('sender', () => wrapper.sendToQueue(queue, Buffer.from('a')));
  return promise.finally(() => manager.close());
}

function deferred() {
  let resolve;
  const promise = new Promise((given) => (resolve = given));
  return { promise, resolve };
}

const scenarios = {
  natsCore: () => overWebSocket(require('@nats-io/nats-core').wsconnect),
  natsNode: () => overWebSocket(require('@nats-io/transport-node').wsconnect),
  manager: () => buffered(require('amqp-connection-manager').connect),
  managerDefault: () => buffered(require('amqp-connection-manager').default.connect),

  async bluebird() {
    const { connect } = require('amqplib');
    const connection = await asUser('opener', () => connect(process.env.AMQP_URL));
    const channel = await connection.createChannel();
    const seen = await asUser('sender', () =>
      channel
        .assertQueue('', { exclusive: true })
        .tap(({ queue }) => channel.sendToQueue(queue, Buffer.from('a')))
        .then(({ queue }) => channel.get(queue).get('properties'))
        .then(({ headers }) => [headers.baggage, `${current()?.baggage}`]),
    );
    await connection.close();
    return seen;
  },

  async manualConnect() {
    const { connectAsync, MqttClient } = require('mqtt');
    const topic = randomUUID();
    const consumer = await connectAsync(process.env.MQTT_URL, { protocolVersion: 5 });
    await consumer.subscribeAsync(topic, { qos: 1 });
    const { promise, resolve } = deferred();
    consumer.on('message', (_topic, _payload, { properties }) =>
      resolve([properties?.userProperties?.baggage, `${current()?.baggage}`]),
    );

    const { hostname, port } = new URL(process.env.MQTT_URL);
    const openSocket = () => createConnection(port, hostname);
    const producer = new MqttClient(openSocket, { protocolVersion: 5, manualConnect: true });
    const sent = asUser('sender', () => producer.publishAsync(topic, 'a', { qos: 1 }));
    asUser('opener', () => producer.connect());
    await Promise.all([once(producer, 'connect'), sent, promise]);
    await Promise.all([producer.endAsync(), consumer.endAsync()]);
    return promise;
  },
};

async function main() {
  const seen = {};
  for (const name of process.argv.slice(2)) seen[name] = await scenarios[name]();
  console.log(JSON.stringify({ seen, warnings }));
}

void main();
