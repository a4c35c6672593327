// BullMQ. What arrived is every job of the queue, in the order of their names, with its state.
const { DelayedError, FlowProducer, Queue, UnrecoverableError, Worker } = require('bullmq');
const { spyOn } = require('jest-mock');
const { once } = require('node:events');
const { byHand } = require('../harness/library.cjs');
const { deepFreeze, signatures, surfaceOf, until } = require('../harness/tools.cjs');

const { wrapFlowProducer, wrapHandler, wrapQueue } = byHand('bullmq');

function closedLater(client, { defer }) {
  defer(() => client.close());
  return client;
}

function newQueue(place, Class = Queue, options = {}) {
  return closedLater(new Class(place.name, { connection: place.connection, ...options }), place);
}

const openQueue = (...args) => wrapQueue(newQueue(...args));

function openFlows(place, Class = FlowProducer) {
  return wrapFlowProducer(closedLater(new Class({ connection: place.connection }), place));
}

function startWorker(place, processor, Class = Worker) {
  const { name, connection } = place;
  return closedLater(new Class(name, wrapHandler(processor), { connection }), place);
}

module.exports = [
  {
    title: "frozen options arrive whole, beside the queue's defaults and the caller's metadata",
    async run(place) {
      const queue = openQueue(place, Queue, { defaultJobOptions: { attempts: 3 } });
      const options = { priority: 2, telemetry: { metadata: '{"tenant":"a"}' } };
      const job = await queue.add('ship', deepFreeze({ id: 7 }), deepFreeze(options));
      return [job.id, job.data, job.constructor.name];
    },
    bare: {
      returned: ['1', { id: 7 }, 'Job'],
      arrived: [{ opts: { attempts: 3, priority: 2 }, headers: { tenant: 'a' } }],
    },
    spans: { send: 1 },
  },
  {
    title: "a subclass's add keeps its default options",
    async run(place) {
      class RetryingQueue extends Queue {
        add(name, data, opts = { attempts: 5 }) {
          return super.add(name, data, opts);
        }
      }
      await openQueue(place, RetryingQueue).add('ship', {});
    },
    bare: { arrived: [{ opts: { attempts: 5 } }] },
    spans: { send: 1 },
    mayGoUntracedByHand: true,
  },
  {
    title: "a subclass's add may have other parameters than the client's",
    async run(place) {
      class Shipments extends Queue {
        add(orderId, carrier, isUrgent) {
          return super.add('ship', { orderId, carrier }, { priority: isUrgent ? 1 : 9 });
        }
      }
      await openQueue(place, Shipments).add('7', 'post');
    },
    bare: { arrived: [{ data: { orderId: '7', carrier: 'post' }, opts: { priority: 9 } }] },
    spans: { send: 1 },
    mayGoUntracedByHand: true,
  },
  {
    title: "a subclass's addBulk may supply options where a job has none",
    async run(place) {
      class RetryingQueue extends Queue {
        addBulk(jobs) {
          return super.addBulk(jobs.map((job) => ({ opts: { attempts: 5 }, ...job })));
        }
      }
      await openQueue(place, RetryingQueue).addBulk([{ name: 'ship', data: {} }]);
    },
    bare: { arrived: [{ opts: { attempts: 5 } }] },
    spans: { send: 1 },
    mayGoUntracedByHand: true,
  },
  {
    title: 'a subclass that only adds a method of its own is traced',
    async run(place) {
      class Shipments extends Queue {
        #carrier = 'post';
        ship() {
          return this.add('ship', { carrier: this.#carrier });
        }
      }
      await openQueue(place, Shipments).ship();
    },
    bare: { arrived: [{ data: { carrier: 'post' } }] },
    spans: { send: 1 },
  },
  {
    title: "an option's getter stays as invisible as the client finds it",
    async run(place) {
      class Policy {
        attempts = 2;
        get priority() {
          return 5;
        }
      }
      const job = await openQueue(place).add('ship', {}, new Policy());
      return Object.keys(job.opts).includes('priority');
    },
    bare: { returned: false, arrived: [{ opts: { attempts: 2 }, state: 'waiting' }] },
    spans: { send: 1 },
  },
  {
    title: 'the jobs of addBulk may be instances with getters over private fields',
    async run(place) {
      class Shipment {
        #id = 7;
        get name() {
          return 'ship';
        }
        get data() {
          return { id: this.#id };
        }
      }
      await openQueue(place).addBulk(Object.freeze([new Shipment()]));
    },
    bare: { arrived: [{ name: 'ship', data: { id: 7 } }] },
    spans: { send: 1 },
  },
  {
    title: 'a job id that the client refuses gives the same error',
    run: (place) => openQueue(place).add('ship', {}, { jobId: '12' }),
    bare: { threw: { message: 'Custom Id cannot be integers' }, arrived: [] },
    spans: { send: 1 },
  },
  {
    title: 'a frozen flow arrives whole',
    async run(place) {
      const node = (name, more) => ({
        name,
        queueName: place.name,
        opts: { jobId: name },
        ...more,
      });
      const flow = deepFreeze(node('order', { children: [node('pack')] }));
      const { job, children } = await openFlows(place).add(flow);
      return [job.id, children[0].job.id];
    },
    bare: {
      returned: ['order', 'pack'],
      arrived: [{ state: 'waiting-children' }, { state: 'waiting' }],
    },
    spans: { send: 2 },
  },
  {
    title: "a FlowProducer's subclass may supply options where a flow has none",
    async run(place) {
      class Flows extends FlowProducer {
        add({ opts = { jobId: 'daily' }, ...flow }) {
          return super.add({ ...flow, opts });
        }
      }
      const { job } = await openFlows(place, Flows).add({ name: 'sum', queueName: place.name });
      return job.id === 'daily';
    },
    bare: { returned: true },
    spans: { send: 1 },
    mayGoUntracedByHand: true,
  },
  {
    title: 'queues and workers keep their classes and keys, and methods their names and lengths',
    async run(place) {
      const queue = openQueue(place);
      const worker = startWorker(place, async () => 'done');
      await Promise.all([once(worker, 'completed'), queue.add('ship', {})]);
      return {
        surfaces: [queue, worker].map(surfaceOf),
        classes: signatures({ Queue, Worker, FlowProducer }, ['Queue', 'Worker', 'FlowProducer']),
        isOwnClass: [queue.constructor === Queue, worker.constructor === Worker],
        ...signatures(queue, ['add', 'addBulk']),
      };
    },
    bare: { returned: { add: 'add/3', isOwnClass: [true, true] } },
    spans: { send: 1, process: 1 },
  },
  {
    title: "a spy on Queue's prototype sees the caller's arguments to a queue made before it",
    alone: true,
    async run(place) {
      const queue = openQueue(place);
      const spy = spyOn(Queue.prototype, 'add');
      place.defer(() => spy.mockRestore());
      await queue.add('ship', { id: 7 });
      return spy.mock.calls;
    },
    bare: { returned: [['ship', { id: 7 }]], arrived: [{ name: 'ship' }] },
    spans: { send: 1 },
    mayGoUntracedByHand: true,
  },
  {
    title: "a stub on Queue's prototype is gone from a queue made under it, once it is restored",
    alone: true,
    async run(place) {
      const stub = spyOn(Queue.prototype, 'add').mockResolvedValue({ id: 'stubbed' });
      const queue = openQueue(place);
      stub.mockRestore();
      return (await queue.add('ship', {})).id;
    },
    bare: { returned: '1', arrived: [{ name: 'ship' }] },
    spans: { send: 1 },
  },
  {
    title: "a Worker's subclass is the this of a processor, which gets a signal if it takes one",
    async run(place) {
      class Packer extends Worker {
        station = 4;
      }
      async function pack(job, token, signal) {
        return [this.station, typeof token, signal instanceof AbortSignal];
      }
      const worker = startWorker(place, pack, Packer);
      await Promise.all([once(worker, 'completed'), openQueue(place).add('pack', {})]);
    },
    bare: { arrived: [{ state: 'completed', returnvalue: [4, 'string', true] }] },
    spans: { send: 1, process: 1 },
  },
  {
    title: 'a processor that throws is retried, until its error is unrecoverable',
    async run(place) {
      const errors = [new Error('busy'), new UnrecoverableError('out of stock')];
      const worker = startWorker(place, (job) => {
        throw errors[job.attemptsMade];
      });
      const seen = [];
      worker.on('failed', (_, error) => seen.push(errors.indexOf(error)));
      await openQueue(place).add('ship', {}, { attempts: 5 });
      return until(() => seen.length === 2 && seen);
    },
    bare: { returned: [0, 1], arrived: [{ state: 'failed', attemptsMade: 2 }] },
    spans: { send: 1, process: 2 },
  },
  {
    title: 'a processor may put its job off',
    async run(place) {
      const queue = openQueue(place);
      startWorker(place, async (job, token) => {
        await job.moveToDelayed(Date.now() + 600_000, token);
        throw new DelayedError();
      });
      const job = await queue.add('ship', {});
      await until(() => job.isDelayed());
    },
    bare: { arrived: [{ state: 'delayed', attemptsMade: 0 }] },
    spans: { send: 1, process: 1 },
  },
  {
    title: 'a refused job that nobody awaits ends the process',
    ownProcess: true,
    async run({ name, connection }) {
      wrapQueue(new Queue(name, { connection })).add('ship', {}, { jobId: '12' });
    },
    bare: {
      uncaught: ['unhandledRejection: Custom Id cannot be integers'],
      exit: { code: 1, byItself: true },
    },
    spans: { send: 1 },
  },
];
