import {
  decorate,
  facts,
  load,
  moduleOf,
  NestFactory,
  note,
  QUIET,
  reached,
  Refusal,
  request,
  sleep,
  tracing,
  uniqueName,
} from '../harness.mjs';

const { AmqpConnection, Nack, RabbitMQModule, RabbitRPC, RabbitSubscribe } = await load(
  '@golevelup/nestjs-rabbitmq',
);

async function work({ name }) {
  const isFirst = note(name, 'handler') === 1;
  await sleep(15);
  note(name, 'end');
  if (isFirst && name.endsWith('throws')) throw new Refusal();
  return isFirst && name.endsWith('nacks') ? new Nack(true) : undefined;
}

export default async function golevelup() {
  const id = uniqueName();
  facts.golevelup = { id };

  class Handlers {
    subscriber(body) {
      return work(body);
    }
    async rpc(body) {
      return (await work(body)) ?? 'done';
    }
    async batch(bodies) {
      await sleep(15);
      for (const { name } of bodies) note(name, 'batch');
    }
  }
  const on = (routingKey) => ({
    exchange: id,
    routingKey,
    queue: `${id}.${routingKey}`,
    queueOptions: { arguments: { 'x-expires': 120_000 } },
  });
  const batchOptions = { size: 3, timeout: 10_000 };
  decorate(Handlers, [RabbitSubscribe(on('subscriber'))], 'subscriber');
  decorate(Handlers, [RabbitRPC(on('rpc'))], 'rpc');
  decorate(Handlers, [RabbitSubscribe({ ...on('batch'), batchOptions })], 'batch');

  const rabbitMq = RabbitMQModule.forRoot({
    uri: process.env.AMQP_URL,
    exchanges: [{ name: id, type: 'topic', options: { autoDelete: true } }],
    connectionInitOptions: { timeout: 25_000 },
  });

  /** It forgives what one queue's handler throws, and has a default of its own for a batch. */
  class Connection extends AmqpConnection {
    createSubscriber(handler, subscription, ...rest) {
      const forgiving = (...args) => handler(...args).catch(() => {});
      const chosen = subscription.routingKey === 'overridden' ? forgiving : handler;
      return super.createSubscriber(chosen, subscription, ...rest);
    }
    createBatchSubscriber(handler, subscription, options = { consumerTag: subscription.queue }) {
      return super.createBatchSubscriber(handler, subscription, options);
    }
  }
  // The package makes its connections itself, so one gets its subclass afterwards.
  const subclassed = {
    provide: Connection,
    inject: [AmqpConnection],
    useFactory: (connection) => Object.setPrototypeOf(connection, Connection.prototype),
  };
  const root = moduleOf({ imports: [rabbitMq, ...tracing()], providers: [Handlers, subclassed] });
  const connection = (await NestFactory.createApplicationContext(root, QUIET)).get(AmqpConnection);

  await connection.createSubscriber(async (body) => {
    await work(body);
    throw new Refusal();
  }, on('overridden'));
  const { consumerTag } = await connection.createBatchSubscriber(() => {}, on('unused'));
  facts.golevelup.hasDefaultTag = consumerTag === `${id}.unused`;

  function publish(key, act, place, times) {
    const name = `golevelup/${key}/${act}`;
    return request(name, async () => {
      await connection.publish(id, key, { name });
      await reached(name, place, times);
    });
  }
  function ask(act) {
    const name = `golevelup/rpc/${act}`;
    const options = { exchange: id, routingKey: 'rpc', payload: { name }, timeout: 25_000 };
    return request(name, () => connection.request(options));
  }
  await Promise.all([
    ...['first', 'second', 'third'].flatMap((act) => [
      publish('subscriber', act, 'end', 1),
      publish('batch', act, 'batch', 1),
      ask(act),
    ]),
    publish('overridden', 'forgiven', 'end', 1),
    ...['throws', 'nacks'].flatMap((act) => [publish('subscriber', act, 'end', 2), ask(act)]),
  ]);
}
