// @ssut/nestjs-sqs, which the module does not know. The client is configured by the environment.
import {
  decorate,
  facts,
  load,
  moduleOf,
  NestFactory,
  note,
  QUIET,
  reached,
  request,
  sleep,
  tracing,
  uniqueName,
} from '../harness.mjs';

const { SQS, SQSClient } = await load('@aws-sdk/client-sqs');
const { SqsMessageHandler, SqsModule, SqsService } = await load('@ssut/nestjs-sqs');
const { withMessage, wrapClient } = await load('trace-carrier/sqs');

export default async function nestjsSqs() {
  const id = uniqueName();
  facts.sqs = { id };
  const { QueueUrl: queueUrl } = await new SQS({}).createQueue({ QueueName: id });

  async function work({ name }) {
    note(name, 'handler');
    await sleep(15);
    note(name, 'end');
  }
  class Handlers {
    handle(message) {
      return withMessage(message, () => work(JSON.parse(message.Body)));
    }
  }
  decorate(Handlers, [SqsMessageHandler(id)], 'handle');

  const sqs = wrapClient(new SQSClient({}));
  const polling = { waitTimeSeconds: 1, batchSize: 10 };
  const queues = SqsModule.register({
    consumers: [{ name: id, queueUrl, sqs, ...polling }],
    producers: [{ name: id, queueUrl, sqs }],
  });
  const root = moduleOf({ imports: [queues, ...tracing()], providers: [Handlers] });
  const app = await NestFactory.createApplicationContext(root, QUIET);
  await Promise.all(
    ['first', 'second', 'third'].map((act) => {
      const name = `sqs/${act}`;
      return request(name, async () => {
        await app.get(SqsService).send(id, { id: act, body: { name } });
        await reached(name, 'end');
      });
    }),
  );
}
