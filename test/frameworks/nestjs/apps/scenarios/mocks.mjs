// A user's unit test, with the usual stand-ins for clients.
import { mock } from 'node:test';
import { facts, load, micro, rx, tracing } from '../harness.mjs';
import { TRANSPORTS } from '../transports.mjs';

const { Test } = await load('@nestjs/testing');

export default async function mocks() {
  const send = mock.fn((pattern) => rx.of(`answer to ${pattern}`));
  const standIns = {
    object: { send },
    // Libraries for automatic mocks make one of these.
    proxy: new Proxy({}, { get: (_target, key) => (key === 'send' ? send : undefined) }),
    subclass: new (class extends micro.ClientProxy {
      send = send;
    })(),
    spy: Object.assign(micro.ClientProxyFactory.create(TRANSPORTS.NATS()), { send }),
  };
  const names = Object.keys(standIns);
  const clients = micro.ClientsModule.register(
    names.map((name) => ({ name, ...TRANSPORTS.Kafka(name) })),
  );
  const builder = Test.createTestingModule({ imports: [clients, ...tracing()] });
  for (const name of names) builder.overrideProvider(name).useValue(standIns[name]);
  const app = await (await builder.compile()).init();

  facts.mocks = {};
  for (const name of names) {
    const client = app.get(name);
    send.mock.resetCalls();
    const answer = await rx.firstValueFrom(client.send(name, {}));
    facts.mocks[name] = { answer, calls: client.send.mock?.callCount() };
  }
  await app.close();
}
