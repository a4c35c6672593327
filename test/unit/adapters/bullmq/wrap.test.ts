// Users' mocks, and what can be seen only in the arguments that the client gets.
import { describe, expect, jest, test } from '@jest/globals';
import { configure, current, run } from 'trace-carrier';
import { wrapFlowProducer, wrapHandler, wrapQueue } from 'trace-carrier/bullmq';
import { contextOf, listen, TRACEPARENT } from '../../../support/values.js';

const telemetry = { metadata: `{"traceparent":"${TRACEPARENT}"}` };
const node = { name: 'job', queueName: 'orders' };

describe("a user's mock", () => {
  test('of a queue with only add stays a spy', async () => {
    const queue = wrapQueue({ add: jest.fn().mockResolvedValue({ id: '1' }) });
    expect(await run(contextOf(), () => queue.add('job', { total: 7 }))).toEqual({ id: '1' });
    expect(queue.add).toHaveBeenCalledWith('job', { total: 7 }, { telemetry });
    expect(queue).not.toHaveProperty('addBulk');
  });

  test('of a flow producer that returns nothing stays a spy', () => {
    const producer = wrapFlowProducer({ addBulk: jest.fn() });
    expect(run(contextOf(), () => producer.addBulk([node]))).toBeUndefined();
    expect(producer.addBulk).toHaveBeenCalledWith([{ ...node, opts: { telemetry } }]);
  });

  test('of a job with only data is handled in a new trace, with no event', () => {
    const heard = listen();
    expect(wrapHandler(() => current(), heard.options)({ data: {} }).sampled).toBe(true);
    expect(heard.events).toEqual([]);
  });
});

test('a worker given to wrapQueue, or a path to wrapHandler, is named as the mistake', () => {
  expect(() => wrapQueue({ run() {} })).toThrow(/add or addBulk must be a function/);
  expect(() => wrapHandler('./processor.js')).toThrow(/handler must be a function/);
});

test('a queue whose add calls its own addBulk traces the job once', () => {
  const mode = jest.fn(() => 'participate');
  const queue = {
    add: (name, data, opts) => queue.addBulk([{ name, data, opts }]),
    addBulk: (jobs) => jobs,
  };
  const [job] = run(contextOf(), () => wrapQueue(queue, { mode }).add('job', {}));
  expect(job.opts.telemetry.metadata).toContain(contextOf().traceId);
  expect(mode).toHaveBeenCalledTimes(1);
});

describe.each([
  ['add', wrapQueue, ['job', {}]],
  ['add', wrapQueue, ['job', {}, { telemetry }]],
  ['addBulk', wrapQueue, [[{ name: 'job' }]]],
  ['add', wrapFlowProducer, [{ ...node, children: [node] }, {}]],
  ['addBulk', wrapFlowProducer, [[{ ...node, children: [node] }]]],
])("%s (%#) gives the client the caller's very arguments", (method, wrap, args) => {
  const client = () => ({ opts: { telemetry: {} }, [method]: (...given) => given });

  function expectVeryArguments(wrapped) {
    const given = run(contextOf(), () => wrapped[method](...args));
    expect(given).toHaveLength(args.length);
    args.forEach((argument, at) => expect(given[at]).toBe(argument));
  }

  test('with enabled off', () => {
    expectVeryArguments(wrap(client(), { enabled: false }));
  });

  test('when configure turns it off later', () => {
    const wrapped = wrap(client());
    const undo = configure({ enabled: false });
    try {
      expectVeryArguments(wrapped);
    } finally {
      undo();
    }
  });
});

test('trace headers that were copied into the options of a repeating job are removed', () => {
  const metadata = JSON.stringify({ traceparent: TRACEPARENT, baggage: 'role=admin', own: 1 });
  const opts = { repeat: { every: 1000 }, telemetry: { metadata } };
  const queue = wrapQueue({ add: (...args) => args[2], addBulk: ([job]) => job.opts });
  const expected = { ...opts, telemetry: { metadata: '{"own":1}' } };
  expect(queue.add('report', {}, opts)).toEqual(expected);
  expect(queue.addBulk([{ name: 'report', opts }])).toEqual(expected);
});
