// What is done with the flows of ./packages. A flow starts a consumer that calls `handle`, and gives:
// - `send(body)`, which connects at its first call;
// - `recovered()`, if the flow needs time after a lost connection. It is called before the loss;
// - `deliveriesOfFailure`, if the client hands a failed message over again at once.
// It passes its clients and handlers through `made`, which gives them back as they are unless a
// scenario wraps them by hand.
/* eslint-disable @typescript-eslint/no-require-imports */
const { context } = require('@opentelemetry/api');
const { suppressTracing } = require('@opentelemetry/core');
const { subscribe } = require('node:diagnostics_channel');
const { handle, report, request, sleep, timesHandled, until } = require('./harness.cjs');

const sockets = new Set();
subscribe('net.client.socket', ({ socket }) => {
  sockets.add(socket);
  socket.once('close', () => sockets.delete(socket));
});

function cutConnections() {
  if (sockets.size === 0) throw new Error('there is no connection to cut');
  const reset = () => Object.assign(new Error('read ECONNRESET'), { code: 'ECONNRESET' });
  for (const socket of sockets) socket.destroy(reset());
}

const asItIs = () => ({ made: (thing) => thing, handle });

function open(apps, toolsFor = asItIs) {
  const opening = apps.flatMap(({ file, library, flows }) =>
    flows.map(async (name) => {
      const flow = require(`./packages/${file}.cjs`)[name];
      return { name, ...(await flow(library, await toolsFor(file))) };
    }),
  );
  return Promise.all(opening);
}

/** Makes these requests on every flow, all at once, and waits until they have been handled. */
async function exchange(flows, ...steps) {
  const exchanges = flows.flatMap(({ name, send, deliveriesOfFailure = 1 }) =>
    steps.map(async (step) => {
      const body = `${name} ${step}`;
      await request(body, () => send(body));
      const times = step === 'fails' ? deliveriesOfFailure : 1;
      await until(body, () => timesHandled(body) >= times);
    }),
  );
  await Promise.all(exchanges);
}

const scenarios = {
  async first(apps) {
    await exchange(await open(apps), 'a', 'b', 'c');
  },

  /** OpenTelemetry suppresses tracing in a request that it ignores, such as a health check. */
  async startedWhileIgnored(apps) {
    const flows = await context.with(suppressTracing(context.active()), () => open(apps));
    await exchange(flows, 'a', 'b', 'c');
  },

  async whole(apps) {
    const flows = await open(apps);
    await exchange(flows, 'a', 'b', 'c');
    await exchange(flows, 'fails');

    // A message whose acknowledgement is cut off would come again.
    await sleep(300);
    const recoveries = flows.map((flow) => flow.recovered?.());
    cutConnections();
    await Promise.all([...recoveries, sleep(100)]);
    await exchange(flows, 'reconnected');
  },

  async switched(apps) {
    const flows = await open(apps);
    await exchange(flows, 'before');
    globalThis.telemetry.ours.disable();
    // A poll that was under way has ended by then.
    await sleep(200);
    await exchange(flows, 'disabled');
    globalThis.telemetry.ours.enable();
    await sleep(200);
    await exchange(flows, 'enabled');
  },

  async byHand(apps, options) {
    const { toolsFor } = require('./by-hand.cjs');
    await exchange(await open(apps, (file) => toolsFor(file, options)), 'a', 'b', 'c');
  },
};

module.exports = async function run(apps) {
  const { scenario, ...options } = JSON.parse(process.argv[2]);
  await scenarios[scenario](apps, options);
  await report();
};
