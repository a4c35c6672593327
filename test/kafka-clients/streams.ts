// Many messages, each in a trace of its own, for the tests of streams.
import { expect } from '@jest/globals';
import { setImmediate } from 'node:timers/promises';
import { run } from 'trace-carrier';
import type { Rig } from '../contract/rig.js';
import { contextOf } from '../support/values.js';

/** From each body to its message's headers. Every fifth has none. */
export const MESSAGES = Object.fromEntries(
  Array.from({ length: 30 }, (_, at) => {
    const id = String(at + 1).padStart(16, '0');
    const fields = { traceparent: `00-${id}${id}-${id}-01`, baggage: `n=${at}` };
    return [`m${id}`, at % 5 === 2 ? undefined : fields];
  }),
);
export const COUNT = Object.keys(MESSAGES).length;

/** Writes each message in its own context, in bursts, and ends the stream with the last. */
export async function writeAll(stream, chunkOf) {
  for (const [at, [body, fields]] of Object.entries(MESSAGES).entries()) {
    const context = fields && contextOf(fields.traceparent, '', fields.baggage);
    run(context, () => stream[at === COUNT - 1 ? 'end' : 'write'](chunkOf(body)));
    if (at % 7 === 6) await setImmediate();
  }
}

/** `seen` has what each message's hop ended up with, in the order of `MESSAGES`. */
export function expectOwnTraces(rig: Rig, seen, hop) {
  expect(seen).toHaveLength(COUNT);
  Object.values(MESSAGES).forEach((fields, at) => {
    if (fields) rig.expectContinued(seen[at], hop, fields);
    else rig.expectStarted(seen[at], hop);
  });
  expect(new Set(seen.map(({ traceparent }) => traceparent.slice(3, 35))).size).toBe(COUNT);
}

/** The two ways to read a stream, which call `note` with each message until there are `COUNT`. */
export const readers = (withMessages) => [
  ['data listeners', (stream, note) => void stream.on('data', note)],
  [
    'a withMessages loop',
    async (stream, note) => {
      let left = COUNT;
      for await (const message of withMessages(stream)) {
        await note(message);
        if (--left === 0) break;
      }
    },
  ],
];
