// What a hooked class is to the application. test/frameworks has the real packages.
import { expect, jest, test } from '@jest/globals';
import { current, run } from 'trace-carrier';
import { Hooks } from '../../../integrations/instrumentation/hooks.js';
import { PACKAGES } from '../../../integrations/instrumentation/packages.js';
import { contextOf, TRACE_ID, TRACEPARENT } from '../../support/values.js';

function hooked(name, exports) {
  const hooks = new Hooks(name, exports);
  PACKAGES.find((each) => each.name === name).hook(hooks, {});
  return hooks.replacements;
}

const recording = () =>
  class {
    context = current();
    constructor(readonly options) {}
    add() {}
    start() {}
  };

test('a worker that is made in a request starts in no context', () => {
  const exports = { Queue: recording(), FlowProducer: recording(), Worker: recording() };
  const { Worker } = hooked('bullmq', exports);
  const worker = run(contextOf(), () => new Worker('orders', current));
  expect(worker.context).toBeUndefined();
  expect(worker.constructor).toBe(Worker);
});

test("sqs-consumer's options can be an instance whose methods are the callbacks", () => {
  class Options {
    handleMessage() {
      return current().traceId;
    }
    preReceiveMessageCallback() {
      return 'called';
    }
  }
  const { Consumer } = hooked('sqs-consumer', { Consumer: recording() });
  const { options } = new Consumer(new Options());
  const MessageAttributes = { traceparent: { StringValue: TRACEPARENT } };
  expect(options.handleMessage({ MessageAttributes })).toBe(TRACE_ID);
  expect(options.preReceiveMessageCallback()).toBe('called');
  expect(options).toBeInstanceOf(Options);
  expect(Object.keys(options)).toEqual([]);
});

test('Jest can spy on a factory and restore it', () => {
  class Original {
    start() {}
    static create() {
      return 'made';
    }
  }
  const { Consumer } = hooked('sqs-consumer', { Consumer: Original });
  const spy = jest.spyOn(Consumer, 'create').mockReturnValue('stubbed');
  expect(Consumer.create({})).toBe('stubbed');
  spy.mockRestore();
  expect(Consumer.create({})).toBe('made');
});

test('a class that is hooked twice calls its method once', () => {
  const exports = { Queue: recording(), FlowProducer: recording(), Worker: recording() };
  const add = jest.spyOn(exports.Queue.prototype, 'add');
  const { Queue } = hooked('bullmq', hooked('bullmq', exports));
  new Queue().add('order', {});
  expect(add.mock.calls).toEqual([['order', {}, { telemetry: expect.any(Object) }]]);
});
