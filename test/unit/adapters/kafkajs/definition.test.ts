// What users pass by mistake in place of a message.
import { describe, expect, test } from '@jest/globals';
import { current } from 'trace-carrier';
import { extract, withMessage, wrapHandler } from 'trace-carrier/kafkajs';
import { contextOf, listen, TRACE_ID, TRACEPARENT } from '../../../support/values.js';
import { useWarnings } from '../../../support/warnings.js';

const warnings = useWarnings();
const message = { value: 'a', headers: { traceparent: TRACEPARENT } };

describe.each([
  ['extract', extract],
  ['withMessage', (given, options) => withMessage(given, current, options)],
  ['wrapHandler', (given, options) => wrapHandler(() => current(), options)(given)],
])('%s', (_, read) => {
  const batchesOf = (messages) => [
    ['the argument of eachBatch', { batch: { topic: 'orders', messages } }],
    ['a batch', { topic: 'orders', messages }],
    ['a list', messages],
  ];

  test.each([
    ['the argument of eachMessage', { topic: 'orders', message }],
    ...batchesOf([message]),
  ])('reads the one message in %s', (_, given) => {
    const { events, options } = listen();
    expect(read(given, options)).toEqual(contextOf());
    expect([...events, ...warnings]).toEqual([]);
  });

  test.each(batchesOf([message, message]))(
    'given %s of several, says what to pass: in an event each time, and in one warning',
    (_, given) => {
      const { kinds, options } = listen();
      expect(read(given, options)?.traceId).not.toBe(TRACE_ID);
      read(given, options);
      expect(kinds()).toEqual(['error message', 'error message']);
      expect(warnings).toEqual([expect.stringContaining('Pass each of batch.messages')]);
    },
  );
});
