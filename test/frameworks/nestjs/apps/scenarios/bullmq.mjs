import {
  common,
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

const { BullModule, getFlowProducerToken, getQueueToken, Processor, WorkerHost } =
  await load('@nestjs/bullmq');

function processorOf(options) {
  class Jobs extends WorkerHost {
    async process({ data: { name } }) {
      const times = note(name, 'handler');
      await sleep(15);
      note(name, 'end');
      if (name.endsWith('throws') && times === 1) throw new Refusal();
    }
  }
  return decorate(Jobs, [Processor(options, { concurrency: 3 })]);
}

export default async function bullmq() {
  const [id, scopedId] = [uniqueName(), uniqueName()];
  facts.bullmq = { id, scopedId };
  const { hostname, port } = new URL(process.env.REDIS_URL);
  const root = moduleOf({
    imports: [
      BullModule.forRoot({ connection: { host: hostname, port: Number(port) } }),
      BullModule.registerQueue({ name: id }, { name: scopedId }),
      BullModule.registerFlowProducer({ name: id }),
      ...tracing(),
    ],
    providers: [processorOf(id), processorOf({ name: scopedId, scope: common.Scope.REQUEST })],
  });
  const app = await NestFactory.createApplicationContext(root, QUIET);

  const send = (act, times, add) => {
    const name = `bullmq/${act}`;
    return request(name, () => add({ name }).then(() => reached(name, 'end', times)));
  };
  const adding = (queue) => (data) =>
    app.get(getQueueToken(queue)).add('job', data, { attempts: 2 });
  await Promise.all([
    ...['first', 'second', 'third'].map((act) => send(act, 1, adding(id))),
    send('throws', 2, adding(id)),
    send('scoped', 1, adding(scopedId)),
    send('flow', 2, (data) => {
      const job = { name: 'job', queueName: id, data };
      return app.get(getFlowProducerToken(id)).add({ ...job, children: [job] });
    }),
  ]);
}
