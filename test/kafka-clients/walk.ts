// Finds the largest send that a bare client delivers, and walks down from it with a wrapped one.
import { expect } from '@jest/globals';
import { run } from 'trace-carrier';
import { CONTEXT, FIELDS } from '../contract/rig.js';
import { listen } from '../support/values.js';

/** More than the three headers of a message take up, with all that is held back beside them. */
const ROOM_FOR_ALL = 260;
const NAMES = Object.keys(FIELDS);

export interface Walk {
  /** The cap that is expected to refuse a send. */
  cap: number;
  /** A bare producer, and one that is wrapped with `options`. */
  producers(options: object): Promise<[bare: object, wrapped: object]>;
  /** Sends messages that are padded by `size` in all, and gives the records that have arrived. */
  deliver(producer, size: number): Promise<{ key; value; headers }[]>;
  /** How many messages share the cap. */
  count?: number;
}

/**
 * Under a small cap, every size is sent. Under a large one, halving leads to the two neighbouring
 * sizes at which a header is first left out, and only there can a header be one byte too many.
 */
export async function walk({ cap, producers, deliver, count = 1 }: Walk) {
  const heard = listen();
  const [bare, wrapped] = await producers(heard.options);
  const refusalOf = (producer, size) =>
    run(CONTEXT, () => deliver(producer, size)).then(
      () => undefined,
      (error) => ({ type: error.constructor, message: error.message, code: error.code }),
    );

  const start = cap - 256 * count;
  const largest = await lastWhere(start, cap, async (size) => !(await refusalOf(bare, size)));
  const refusal = await refusalOf(bare, largest + 1);
  expect(largest).toBeGreaterThan(start);
  expect(refusal).toBeDefined();
  expect(await refusalOf(wrapped, largest + 1)).toEqual(refusal);
  const bareLengths = lengthsOf(await deliver(bare, largest));

  const seen = new Map();
  /** How many headers the poorest message has, when the send is `room` below the largest. */
  async function carried(room) {
    if (seen.has(room)) return seen.get(room);
    heard.events.length = 0;
    const records = await run(CONTEXT, () => deliver(wrapped, largest - room)).catch((cause) => {
      throw new Error(`refused at ${room} below the largest size, ${largest}`, { cause });
    });
    expect(lengthsOf(records)).toBe(bareLengths - room);

    const names = records.map(({ headers }) => NAMES.filter((name) => name in headers));
    const fewest = Math.min(...names.map(({ length }) => length));
    // A loss is never silent.
    if (fewest < NAMES.length) expect(heard.events).not.toEqual([]);
    seen.set(room, fewest);
    return fewest;
  }

  const most = ROOM_FOR_ALL * count;
  expect(await carried(most)).toBe(NAMES.length);
  expect(await carried(0)).toBe(0);
  if (cap < 10_000 && count === 1) {
    for (let room = 1; room < most; room++) await carried(room);
    return;
  }
  for (let headers = 1; headers <= NAMES.length; headers++) {
    const rooms = [...seen.keys()];
    const tooLittle = Math.max(...rooms.filter((room) => seen.get(room) < headers));
    const enough = Math.min(...rooms.filter((room) => seen.get(room) >= headers));
    await lastWhere(tooLittle, enough, async (room) => (await carried(room)) < headers);
  }
}

const lengthsOf = (records) => records.reduce((sum, { value }) => sum + value.length, 0);

/** `holds` is true of `low` and false of `high`. */
async function lastWhere(low, high, holds) {
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (await holds(middle)) low = middle;
    else high = middle;
  }
  return low;
}
