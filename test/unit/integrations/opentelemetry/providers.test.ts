// What other vendors' providers depend on. test/interop runs the bridge beside the real ones.
import { expect, jest, test } from '@jest/globals';
import { context, propagation, trace } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { AsyncLocalStorage } from 'node:async_hooks';
import { SPAN_ID, TRACE_ID } from '../../../support/values.js';
import { adapter, batchHandler, handler, incoming, sent } from './memory.js';
import { registerSdk, setUp, spans, use } from './sdk.js';

const withFlags = (flags) => incoming({ traceparent: `00-${TRACE_ID}-${SPAN_ID}-${flags}` });

/** Like dd-trace's, it gives a new context each time that it is asked. */
class CopyingManager extends AsyncLocalStorageContextManager {
  active() {
    return super.active().setValue(Symbol.for('copy'), true);
  }
}

test('a span with no parent is started as a root', () => {
  const roots = [];
  function startSpan(name, { root }) {
    roots.push(root);
    return trace.wrapSpanContext({ traceId: TRACE_ID, spanId: `${roots.length}`.repeat(16) });
  }
  trace.setGlobalTracerProvider({ getTracer: () => ({ startSpan }) });
  use();
  sent();
  handler()({});
  handler(undefined, { mode: 'restart' })(incoming());
  batchHandler()([incoming()]);
  handler(() => sent())(incoming());
  expect(roots).toEqual([true, true, true, true, false, false]);
});

test.each([
  ['02', 0],
  ['03', 1],
])('of the flags %s a tracer is handed the sampled flag alone, and both go on', (flags, handed) => {
  setUp({ spans: false });
  const look = handler(() => [trace.getActiveSpan().spanContext().traceFlags, sent().traceparent]);
  expect(look(withFlags(flags))).toEqual([handed, withFlags(flags).headers.traceparent]);
});

test('Sentry is told that a sender with flags 00 has decided', () => {
  propagation.setGlobalPropagator({ fields: () => ['sentry-trace', 'baggage'] });
  use();
  const look = handler(() => {
    const { traceState } = trace.getSpanContext(context.active());
    return [traceState?.get('sentry.sampled_not_recording'), sent().tracestate];
  });
  context.setGlobalContextManager(new AsyncLocalStorageContextManager());
  expect(look(withFlags('00'))).toEqual(['1', undefined]);
  expect(look(withFlags('01'))).toEqual([undefined, undefined]);
});

test('a context manager that copies contexts is the only storage that is used', () => {
  registerSdk({}, { contextManager: new CopyingManager() });
  use();
  const run = jest.spyOn(AsyncLocalStorage.prototype, 'run');
  handler()(incoming());
  const storages = new Set(run.mock.contexts);
  run.mockRestore();
  expect(storages.size).toBe(1);
});

test('a send that one wrapped method passes to another has one span under such a manager', () => {
  registerSdk({}, { contextManager: new CopyingManager() });
  use();
  const client = {};
  adapter.wrapClient(client, {}, (sender) => {
    client.publish = (message) => sender.one(message, {}, (copy) => copy);
    client.sendToQueue = (message) => sender.one(message, {}, (copy) => client.publish(copy));
  });
  handler(() => client.sendToQueue({}))(incoming());
  expect(spans.map(({ name }) => name)).toEqual(['process jobs', 'send']);
});
