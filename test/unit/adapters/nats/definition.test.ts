// What users pass by mistake in place of a message.
import { expect, test } from '@jest/globals';
import { extract, inject, withMessage } from 'trace-carrier/nats';
import { contextOf, listen, TRACEPARENT } from '../../../support/values.js';
import { useWarnings } from '../../../support/warnings.js';

const warnings = useWarnings();
const { headers } = inject(contextOf());

test.each([
  ['its bytes', Buffer.from('a')],
  ['its text', 'a'],
  ['its parsed payload', { order: 1, data: { total: 2 } }],
  ['its headers', headers],
  ['a list of messages', [{ subject: 'orders', headers }]],
  ['a promise of it', Promise.resolve({ subject: 'orders', headers })],
  ['a Kafka message', { value: 'a', headers: { traceparent: TRACEPARENT } }],
])('%s in place of a message gives an event each time, and one warning', (_, given) => {
  const { kinds, options } = listen();
  expect(extract(given, options)).toBeUndefined();
  withMessage(given, () => {}, options);
  expect(kinds()).toEqual(['error message', 'error message']);
  expect(warnings).toEqual([expect.stringContaining('other than a NATS message')]);
});

test.each([[{ subject: 'orders' }], [{ data: Buffer.from('a') }], [{ headers: undefined }]])(
  'the mock %j is a message',
  (given) => {
    const { events, options } = listen();
    extract(given, options);
    expect([...events, ...warnings]).toEqual([]);
  },
);

test('withMessage calls its function for a message that throws whenever it is read', () => {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  expect(withMessage(proxy, () => 'called', { onEvent() {} })).toBe('called');
});
