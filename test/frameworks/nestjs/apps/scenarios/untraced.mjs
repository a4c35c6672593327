// Two requests that cannot be traced from end to end, each for a reason of its own.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { controllerOf } from '../controllers.mjs';
import {
  micro,
  moduleOf,
  NestFactory,
  outcomeOf,
  QUIET,
  request,
  tracing,
  uniqueName,
} from '../harness.mjs';
import { prepare, TRANSPORTS, withOptions } from '../transports.mjs';

const { Transport } = micro;

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

const WITHOUT_HEADERS = {
  TCP: async () => ({
    transport: Transport.TCP,
    options: { host: '127.0.0.1', port: await freePort() },
  }),
  Redis() {
    const { hostname, port } = new URL(process.env.REDIS_URL);
    return { transport: Transport.REDIS, options: { host: hostname, port: Number(port) } };
  },
  'MQTT 3.1.1': () => withOptions(TRANSPORTS.MQTT(), { protocolVersion: 4 }),
};

async function setUp(reason) {
  const pattern = uniqueName();
  if (reason in WITHOUT_HEADERS) {
    const server = await WITHOUT_HEADERS[reason]();
    return { pattern, server, client: micro.ClientProxyFactory.create(server) };
  }
  if (reason === 'disabled') {
    const server = TRANSPORTS.NATS();
    const client = micro.ClientProxyFactory.create(server);
    return { pattern, server, client, options: { enabled: false } };
  }
  if (reason === 'missing members') {
    class ReducedServer extends micro.ServerNats {
      getHandlers = undefined;
    }
    class ReducedClient extends micro.ClientNats {
      unwrap = undefined;
    }
    const { options } = TRANSPORTS.NATS();
    const server = { strategy: new ReducedServer(options) };
    return { pattern, server, client: new ReducedClient(options) };
  }

  // The reason is a transport, whose server lacks the module.
  const { config, patternOf } = await prepare(reason, ['plain']);
  const client = micro.ClientProxyFactory.create(config);
  client.subscribeToResponseOf?.(patternOf('plain'));
  const server = reason === 'RabbitMQ' ? withOptions(config, { noAck: false }) : config;
  return { pattern: patternOf('plain'), server, client, imports: [] };
}

export default async function untraced(reason) {
  const { pattern, server, client, options, imports = tracing(options) } = await setUp(reason);
  const controllers = [controllerOf([micro.MessagePattern(pattern)])];
  const root = moduleOf({ imports, controllers });
  await (await NestFactory.createMicroservice(root, { ...server, ...QUIET })).listen();

  const providers = [{ provide: 'client', useValue: client }];
  await NestFactory.createApplicationContext(
    moduleOf({ imports: tracing(options), providers }),
    QUIET,
  );
  await Promise.all(
    ['first', 'second'].map((each) => {
      const name = `untraced/${reason}/${each}`;
      return request(name, () => outcomeOf(name, client.send(pattern, { name })));
    }),
  );
}
