// The ways in which an application comes by a client. The server is another application.
import { controllerOf } from '../controllers.mjs';
import {
  common,
  decorate,
  micro,
  moduleOf,
  NestFactory,
  outcomeOf,
  QUIET,
  request,
  tracing,
} from '../harness.mjs';
import { prepare, withOptions } from '../transports.mjs';

const WAYS = ['property', 'made', 'connected', 'early'];

export default async function clients(transport) {
  const { id, config, patternOf } = await prepare(transport, WAYS);
  const controllers = WAYS.map((way) => controllerOf([micro.MessagePattern(patternOf(way))]));
  const server = await NestFactory.createMicroservice(
    moduleOf({ imports: tracing(), controllers }),
    { ...(transport === 'RabbitMQ' ? withOptions(config, { noAck: false }) : config), ...QUIET },
  );
  await server.listen();

  const configOf = (way) =>
    transport === 'Kafka'
      ? withOptions(config, { consumer: { ...config.options.consumer, groupId: `${id}-${way}` } })
      : config;
  const create = (way) => micro.ClientProxyFactory.create(configOf(way));
  const expectReplies = (client, way) => client.subscribeToResponseOf?.(patternOf(way));
  function ask(client, way) {
    expectReplies(client, way);
    const name = `${transport}/clients/${way}`;
    return request(name, () => outcomeOf(name, client.send(patternOf(way), { name })));
  }

  class Service {
    made = create('made');
  }
  micro.Client(configOf('property'))(Service.prototype, 'decorated');

  async function connect() {
    const client = create('connected');
    expectReplies(client, 'connected');
    await client.connect();
    return client;
  }

  class Early {
    onModuleInit() {
      return ask(this.client, 'early');
    }
  }
  micro.Client(configOf('early'))(Early.prototype, 'client');
  const early = decorate(moduleOf({ providers: [Early] }), [common.Global()]);

  const root = moduleOf({
    imports: [early, ...tracing()],
    providers: [Service, { provide: 'connected', useFactory: connect }],
  });
  const app = await NestFactory.create(root, QUIET);
  await app.init();
  await Promise.all([
    ask(app.get(Service).decorated, 'property'),
    ask(app.get(Service).made, 'made'),
    ask(app.get('connected'), 'connected'),
  ]);
}
