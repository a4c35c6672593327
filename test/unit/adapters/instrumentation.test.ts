// What a hooked class is to the application. test/frameworks has the real packages.
import { expect, test } from '@jest/globals';
import { current, run } from 'trace-carrier';
import { Hooks } from '../../../adapters/instrumentation/hooks.js';
import { PACKAGES } from '../../../adapters/instrumentation/packages.js';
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
    preReceiveMessageCallback() {}
  }
  const { Consumer } = hooked('sqs-consumer', { Consumer: recording() });
  const { options } = new Consumer(new Options());
  const MessageAttributes = { traceparent: { StringValue: TRACEPARENT } };
  expect(options.handleMessage({ MessageAttributes })).toBe(TRACE_ID);
  expect(options.preReceiveMessageCallback).toBe(Options.prototype.preReceiveMessageCallback);
});
