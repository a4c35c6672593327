import { describe, expect, test } from '@jest/globals';
import { run } from 'trace-carrier';
import { brokerAddress } from '../../support/clients.js';
import { listen, TRACEPARENT } from '../../support/values.js';
import {
  attributeBytes,
  numbered,
  paddedMessages,
  sqs,
  text,
  TEXT_ATTRIBUTES,
  through,
  useFauxqs,
  useQueue,
} from './aws.js';
import { CONTEXT, FIELDS } from './ladder.js';
import { ONE_SLOT, walk, X_RAY } from './walk.js';

const MAX_BYTES = 1_048_576;

describe('on ElasticMQ', () => {
  const queue = useQueue(() => brokerAddress('SQS_ENDPOINT'));

  describe.each([
    ['SendMessage', false],
    ['SendMessageBatch', true],
  ])('%s at 10 attributes', (_, isBatch) => {
    const messages = (slots) => [{ body: 'body', attributes: numbered(slots) }];
    walk({
      ...through(sqs, queue, messages, { isBatch }),
      between: [0, 16],
      refusal: /number of message attributes/i,
      named: '10 attributes',
      cost: ONE_SLOT,
      slack: 0,
      hasFallback: true,
    });
  });

  // fauxqs, which enforces the bytes, has no AWSTraceHeader. It also counts a binary value as its
  // base64, where AWS counts the bytes. So these two are seen here, at a cap that is only told.
  describe('with a binary attribute, at a cap that the server does not enforce', () => {
    const attributes = { bytes: { DataType: 'Binary', BinaryValue: Buffer.alloc(300, 0xff) } };
    const fixedBytes = Buffer.byteLength(paddedMessages(1, 0)[0].body + 'bytesBinary') + 300;
    walk({
      ...through(sqs, queue, (size) => paddedMessages(1, size, attributes), {
        told: { maxMessageBytes: 8192 },
      }),
      between: [8192 - fixedBytes],
      named: 'SQS message of 8192 bytes',
      cost: attributeBytes,
      hasFallback: true,
    });
  });

  test('fields that are being replaced take no slot', async () => {
    const stale = { traceparent: TRACEPARENT, tracestate: 'old=1', baggage: 'old=1' };
    const attributes = numbered(7);
    for (const [name, value] of Object.entries(stale)) attributes[name] = text(value);
    const { deliver } = through(sqs, queue, () => [{ body: 'body', attributes }]);
    const { events, options } = listen();

    const [{ trace }] = await run(CONTEXT, () => deliver(0, 'wrapped', options));

    expect(trace).toEqual(FIELDS);
    expect(events).toEqual([]);
  });

  test("an entry with no slot takes nothing from its neighbour's context", async () => {
    const messages = () =>
      [10, 0].map((slots, at) => ({ body: `${at}`, attributes: numbered(slots) }));
    const { deliver } = through(sqs, queue, messages, { isBatch: true });

    const arrivals = await run(CONTEXT, () => deliver(0, 'wrapped', listen().options));

    expect(arrivals.map(({ trace, traceHeader }) => [trace, traceHeader])).toEqual([
      [{}, X_RAY],
      [FIELDS, undefined],
    ]);
  });
});

describe('on fauxqs', () => {
  const endpoint = useFauxqs();

  function walkBytes(queue, { cap, count = 1, isBatch, told, ...rest }) {
    const messages = (size) => paddedMessages(count, size, TEXT_ATTRIBUTES);
    walk({
      ...through(sqs, queue, messages, { isBatch, told: { ...told, traceHeader: 'never' } }),
      count,
      between: [cap - 128 * count, cap],
      refusal: /Message must be shorter than/,
      named: `SQS message of ${cap} bytes`,
      cost: attributeBytes,
      ...rest,
    });
  }

  describe('at the default size of a message', () => {
    walkBytes(useQueue(endpoint), { cap: MAX_BYTES });
  });

  describe.each([
    ['SendMessage', false],
    ['SendMessageBatch', true],
  ])("%s at a queue's MaximumMessageSize, told through maxMessageBytes", (_, isBatch) => {
    const queue = useQueue(endpoint, { MaximumMessageSize: '8192' });
    walkBytes(queue, { cap: 8192, isBatch, told: { maxMessageBytes: 8192 } });
  });

  // The queue's own cap is on each entry, and must not be taken for a cap on their sum.
  describe('at the size of a batch of 10', () => {
    walkBytes(useQueue(endpoint, { MaximumMessageSize: '262144' }), {
      cap: MAX_BYTES,
      count: 10,
      isBatch: true,
      told: { maxMessageBytes: 262_144 },
      refusal: /Batch requests cannot be longer than/,
      named: `SQS batch of ${MAX_BYTES} bytes`,
    });
  });
});
