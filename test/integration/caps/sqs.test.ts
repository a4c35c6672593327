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
const OLDER_MAX_BYTES = 262_144;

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

  test('a dead-letter mover with 8 attributes of its own loses only the baggage', async () => {
    const { deliver } = through(sqs, queue, () => [{ body: 'body', attributes: numbered(8) }]);
    const { kinds, options } = listen();

    const [{ trace, own }] = await deliver(0, 'relayed', options);

    expect(trace).toEqual({ ...FIELDS, baggage: undefined });
    expect(own.attributes).toEqual(numbered(8));
    expect(kinds()).toEqual(['dropped baggage']);
  });

  test.each([
    ['in AWSTraceHeader', 262_100, {}, [{}, X_RAY]],
    [
      'in attributes if the cap is told',
      262_100,
      { maxMessageBytes: MAX_BYTES },
      [FIELDS, undefined],
    ],
    [
      'in attributes, since it is over that cap anyway',
      OLDER_MAX_BYTES + 1,
      {},
      [FIELDS, undefined],
    ],
  ])(
    'near the cap of older queues, a message has its trace %s',
    async (_, bytes, told, expected) => {
      const { deliver } = through(sqs, queue, () => [{ body: 'x'.repeat(bytes) }], { told });

      const [arrival] = await run(CONTEXT, () => deliver(0, 'wrapped', listen().options));

      expect([arrival.trace, arrival.traceHeader]).toEqual(expected);
    },
  );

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

  describe('at the size of an older queue, without being told', () => {
    const queue = useQueue(endpoint, { MaximumMessageSize: String(OLDER_MAX_BYTES) });
    walkBytes(queue, { cap: OLDER_MAX_BYTES, isLowerOfTwo: true });

    test('a body of 262,100 bytes is delivered with the default options', async () => {
      const { deliver } = through(sqs, queue, () => [{ body: 'x'.repeat(262_100) }]);
      const { kinds, options } = listen();

      const [{ trace, own }] = await run(CONTEXT, () => deliver(0, 'wrapped', options));

      expect([trace, own.body.length]).toEqual([{}, 262_100]);
      expect(kinds()[0]).toBe('fallback traceparent');
    });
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
