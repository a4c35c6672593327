// Which cap a message is held to: the frame's or the header table's.
import { expect, test } from '@jest/globals';
import { byteLength } from 'trace-carrier/kit';
import { roomInTable, roomOnMessage } from '../../../../adapters/amqplib/size.js';

/** A content header frame with no properties has 22 bytes, and an empty table 4. */
const EMPTY_FRAME = 26;
const EMPTY_TABLE = 4;

const roomWith = (route, frameMax?) =>
  roomOnMessage(
    { properties: {} },
    { route, options: { frameMax }, exact: true, bytesOf: byteLength },
  );
const negotiated = (frameMax) => ({ connection: { frameMax } });

test.each([
  ['is the negotiated one by default', negotiated(8192), undefined, 8192],
  ['is lowered by frameMax', negotiated(8192), 4096, 4096],
  ['is not raised by frameMax above the negotiated one', negotiated(4096), 8192, 4096],
  ['is that of frameMax on a channel that shows no connection', {}, 4096, 4096],
  ['is that of frameMax without a channel', undefined, 4096, 4096],
])('the frame %s', (_, route, frameMax, cap) => {
  expect(roomWith(route, frameMax)).toEqual({
    bytes: cap - EMPTY_FRAME,
    cap: expect.stringContaining(`frame of ${cap}`),
  });
});

test.each([
  ['no frame size is known', undefined],
  ['the frame has room for just a full table', negotiated(65_536 + EMPTY_FRAME - EMPTY_TABLE)],
])('the header table is the cap when %s', (_, route) => {
  expect(roomWith(route)).toEqual({
    bytes: 65_536 - EMPTY_TABLE,
    cap: expect.stringContaining('header table'),
  });
});

test('a table on its own has the room that its fields leave', () => {
  expect(roomInTable(undefined).bytes).toBe(65_536 - EMPTY_TABLE);
  expect(roomInTable({ a: 'bc' }).bytes).toBe(65_536 - EMPTY_TABLE - 9);
});
