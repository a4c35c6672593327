import { expect, test } from '@jest/globals';
import { current, defineAdapter } from 'trace-carrier';

test("a client's options hold for a message that wraps one which it received", () => {
  const adapter = defineAdapter({
    system: 'layered',
    headers: (message) => message.headers,
    copy: (message) => ({ ...message }),
    innerMessage: (message) => message.inner,
  });
  const inner = {};
  adapter.wrapClient({}, { startTraces: false }, (_, receiver) => receiver.received(inner));

  expect(adapter.withMessage({ inner }, current)).toBeUndefined();
  expect(adapter.withMessage({ inner: {} }, current)).toBeDefined();
});
