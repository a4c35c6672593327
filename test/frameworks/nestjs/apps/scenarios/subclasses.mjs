// An application with subclasses of Nest's client and server, on RabbitMQ.
import {
  facts,
  micro,
  moduleOf,
  NestFactory,
  note,
  outcomeOf,
  QUIET,
  request,
  sleep,
  tracing,
} from '../harness.mjs';
import { prepare } from '../transports.mjs';

const NAME = 'subclasses/request';

export default async function subclasses() {
  const { config } = await prepare('RabbitMQ', []);
  const seen = (facts.subclasses = {});

  class Server extends micro.ServerRMQ {
    listen(callback) {
      this.addHandler('v2.orders', async () => {
        await sleep(15);
        note(NAME, 'handler');
        return 'done';
      });
      return super.listen(callback);
    }
  }

  class Client extends micro.ClientRMQ {
    send(pattern, data) {
      return super.send(`v2.${pattern}`, data);
    }
    setupChannel(channel, resolve) {
      this.rawChannel = channel;
      return super.setupChannel(channel, resolve);
    }
    consumeChannel(channel) {
      seen.isSameChannel = channel === this.rawChannel;
      return super.consumeChannel(channel);
    }
  }

  const client = new Client(config.options);
  const root = moduleOf({
    imports: tracing(),
    providers: [{ provide: 'client', useValue: client }],
  });
  const strategy = new Server(config.options);
  await (await NestFactory.createMicroservice(root, { strategy, ...QUIET })).listen();

  const shapeOf = (method) => `${method.name}/${method.length}`;
  const methods = [
    client.send,
    client.emit,
    client.connect,
    strategy.listen,
    strategy.handleMessage,
  ];
  seen.methods = methods.map(shapeOf);
  seen.enumerable = ['send', 'createClient', 'publish'].filter((name) => name in { ...client });
  await request(NAME, () => outcomeOf(NAME, client.send('orders', {})));
}
