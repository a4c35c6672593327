// Which cap a message or a batch is held to.
import { expect, test } from '@jest/globals';
import { byteLength } from 'trace-carrier/kit';
import { roomInBatch, roomOnMessage } from '../../../../adapters/sqs/size.js';

const OLDER = 262_144;
const NEWER = 1_048_576;

const messageOf = (bytes) => ({ MessageBody: 'x'.repeat(bytes) });
const gauge = (members?) => ({ exact: true, bytesOf: byteLength, ...members });

test.each([
  ['that just fits the older cap is held to it', OLDER, {}, OLDER],
  ['that is over the older cap is held to the newer one', OLDER + 1, {}, NEWER],
  ['that only seems over the older cap is held to it', OLDER + 1, { exact: false }, OLDER],
  ['is held to maxMessageBytes, whatever its size', OLDER + 1, { maxBytes: 2000 }, 2000],
])('a message %s', (_, bytes, members, cap) => {
  expect(roomOnMessage(messageOf(bytes), gauge(members))).toMatchObject({
    bytes: cap - bytes,
    fields: 10,
  });
});

test('the cap follows the message as it was given, before any header was removed', () => {
  expect(roomOnMessage(messageOf(OLDER), gauge(), messageOf(OLDER + 1)).bytes).toBe(NEWER - OLDER);
});

test.each([
  ['has the newer cap by default', undefined, NEWER],
  ['is not held to the cap of one entry', 2000, NEWER],
  ['may be as large as one entry', 2 * NEWER, 2 * NEWER],
])('a batch %s', (_, maxBytes, cap) => {
  expect(roomInBatch([messageOf(10), messageOf(20)], gauge({ maxBytes })).bytes).toBe(cap - 30);
});
