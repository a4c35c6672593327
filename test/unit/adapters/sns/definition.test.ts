// What users pass by mistake in place of a record.
import { expect, test } from '@jest/globals';
import { extract } from 'trace-carrier/sns';
import { contextOf, listen, TRACEPARENT } from '../../../support/values.js';
import { useWarnings } from '../../../support/warnings.js';

const warnings = useWarnings();
const record = { Sns: { MessageAttributes: { traceparent: { Value: TRACEPARENT } } } };

test('the one record in a Lambda event is read', () => {
  const { events, options } = listen();
  expect(extract({ Records: [record] }, options)).toEqual(contextOf());
  expect([...events, ...warnings]).toEqual([]);
});

test('an event with several records gives an event and one warning', () => {
  const { kinds, options } = listen();
  const read = () => extract({ Records: [record, record] }, options);
  expect([read(), read()]).toEqual([undefined, undefined]);
  expect(kinds()).toEqual(['error message', 'error message']);
  expect(warnings).toEqual([expect.stringContaining('Pass each record')]);
});
