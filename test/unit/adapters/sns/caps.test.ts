// Which cap a message or a batch is held to.
import { describe, expect, test } from '@jest/globals';
import { byteLength } from 'trace-carrier/kit';
import { inject } from 'trace-carrier/sns';
import { roomInBatch, roomOnMessage } from '../../../../adapters/sns/size.js';
import { contextOf, listen, TRACEPARENT } from '../../../support/values.js';

const DEFAULT = 262_144;
const RAISED = 1_048_576;

const messageOf = (bytes) => ({ Message: 'x'.repeat(bytes) });
const batchOf = (bytes) => [messageOf(100_000), messageOf(bytes - 100_000)];
const gauge = (members?) => ({ exact: true, bytesOf: byteLength, ...members });

describe.each([
  ['a message', roomOnMessage, messageOf],
  ['a batch', roomInBatch, batchOf],
])('%s', (_, roomOf, sized) => {
  test.each([
    ['that just fits the default cap is held to it', DEFAULT, {}, DEFAULT],
    ['that is over the default cap is held to the raised one', DEFAULT + 1, {}, RAISED],
    ['that only seems over the default cap is held to it', DEFAULT + 1, { exact: false }, DEFAULT],
    ['is held to maxMessageBytes, whatever its size', DEFAULT + 1, { maxBytes: 2000 }, 2000],
  ])('%s', (_, bytes, members, cap) => {
    expect(roomOf(sized(bytes), gauge(members)).bytes).toBe(cap - bytes);
  });

  test('has the cap of its size as it was given, before any header was removed', () => {
    expect(roomOf(sized(DEFAULT), gauge(), sized(DEFAULT + 1)).bytes).toBe(RAISED - DEFAULT);
  });
});

test.each([
  [262_100, undefined],
  [300_000, TRACEPARENT],
  [RAISED - 10, undefined],
])('a message of %i bytes gets the traceparent %s', (bytes, expected) => {
  const { MessageAttributes } = inject(contextOf(), messageOf(bytes), listen().options);
  expect(MessageAttributes?.traceparent?.StringValue).toBe(expected);
});
