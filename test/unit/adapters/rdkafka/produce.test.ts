import { expect, jest, test } from '@jest/globals';
import { run } from 'trace-carrier';
import { wrapProducer } from 'trace-carrier/rdkafka';
import { contextOf, TRACEPARENT } from '../../../support/values.js';
import { useWarnings } from '../../../support/warnings.js';

const warnings = useWarnings();

function headersSentFor(headers) {
  const produce = jest.fn();
  const producer = wrapProducer({ produce });
  run(contextOf(), () => producer.produce('orders', null, null, null, null, undefined, headers));
  return produce.mock.calls[0][6];
}

test('a list of headers gets the context, with no warning', () => {
  expect(headersSentFor([{ own: 'yes' }])).toEqual([{ own: 'yes' }, { traceparent: TRACEPARENT }]);
  expect(warnings).toEqual([]);
});

test('headers that are no list go to the client as they are, with a warning', () => {
  const headers = { own: 'yes' };
  expect(headersSentFor(headers)).toBe(headers);
  expect(warnings).toEqual([expect.stringContaining('headers that are no list')]);
});
