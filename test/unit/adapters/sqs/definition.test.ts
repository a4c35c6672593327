// What users pass by mistake in place of a message.
import { expect, test } from '@jest/globals';
import { current } from 'trace-carrier';
import { withMessage } from 'trace-carrier/sqs';
import { contextOf, listen, TRACE_ID, TRACEPARENT } from '../../../support/values.js';
import { useWarnings } from '../../../support/warnings.js';

const warnings = useWarnings();
const message = { MessageAttributes: { traceparent: { StringValue: TRACEPARENT } } };

const holders = [
  ['a result of ReceiveMessage', (Messages) => ({ Messages })],
  ['a Lambda event', (Records) => ({ Records })],
  ['a list', (messages) => messages],
];

test.each(holders)('the one message in %s is read', (_, hold) => {
  const { events, options } = listen();
  expect(withMessage(hold([message]), current, options)).toEqual(contextOf());
  expect([...events, ...warnings]).toEqual([]);
});

test.each(holders)('%s with several messages gives an event and one warning', (_, hold) => {
  const { kinds, options } = listen();
  const enter = () => withMessage(hold([message, message]), current, options).traceId;
  expect([enter(), enter()]).not.toContain(TRACE_ID);
  expect(kinds()).toEqual(['error message', 'error message']);
  expect(warnings).toEqual([expect.stringContaining('Pass each of them to withMessage')]);
});
