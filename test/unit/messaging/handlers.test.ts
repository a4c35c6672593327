import { expect, test } from '@jest/globals';
import { current, defineAdapter, run } from 'trace-carrier';
import { contextOf, OTHER_TRACEPARENT, TRACE_ID, TRACEPARENT } from '../../support/values.js';

const adapter = defineAdapter({
  system: 'array',
  headers: (message) => message.headers,
  copy: (message) => ({ ...message }),
});
const traced = () => ({ headers: { traceparent: TRACEPARENT } });

test.each(['wrapHandler', 'wrapBatchHandler'])(
  "%s keeps the number of a handler's parameters, also when it wraps again",
  (method) => {
    const handlers = [() => 0, (a) => a, (a, b, done) => done(a, b)];
    const once = handlers.map((handler) => adapter[method](handler));
    const twice = once.map((handler) => adapter[method](handler));
    expect([...once, ...twice].map(({ length }) => length)).toEqual([0, 1, 3, 0, 1, 3]);
  },
);

test.each([
  ['wrapHandler', traced()],
  ['wrapHandler', null],
  ['wrapBatchHandler', [traced()]],
])("with enabled off, %s given %j leaves its caller's context", (method, argument) => {
  const callers = contextOf(OTHER_TRACEPARENT);
  const handler = adapter[method](current, { enabled: false });
  expect(run(callers, () => handler(argument))).toBe(callers);
});

test("a batch handler's restart holds for withMessage inside it", () => {
  const enterFirst = ([message]) => adapter.withMessage(message, current).traceId;
  expect(adapter.wrapBatchHandler(enterFirst)([traced()])).toBe(TRACE_ID);
  expect(adapter.wrapBatchHandler(enterFirst, { mode: 'restart' })([traced()])).not.toBe(TRACE_ID);
});

test("a client's restart holds for a copy of its message, and for no other message", () => {
  const message = traced();
  adapter.wrapClient({}, { mode: 'restart' }, (_sender, receiver) => receiver.received(message));
  expect(adapter.extract({ ...message })).toBeUndefined();
  expect(adapter.extract(traced())).toEqual(contextOf());
});

test('the context made for a message is not reused under another trace with its span id', () => {
  const message = { headers: {} };
  const first = adapter.withMessage(message, current);
  const lookalike = contextOf(`00-${TRACE_ID}-${first.spanId}-01`);
  const second = run(lookalike, () => adapter.withMessage(message, current));
  expect([first.traceId, TRACE_ID]).not.toContain(second.traceId);
});
