import { expect, test } from '@jest/globals';
import { isDeepStrictEqual } from 'node:util';
import { current, run } from 'trace-carrier';
import { eventually } from '../support/clients.js';
import { contextOf, listen } from '../support/values.js';
import { fieldsOf, OTHER_CONTEXT, type Rig } from './rig.js';

const COUNT = 2_000;
const GROUP = 10;
const SENDERS = 8;
const TIMEOUT = 300_000;

/** The body of a message is its number, and the number says which context is the right one. */
function fieldsFor(number) {
  const id = (number + 1).toString(16);
  return {
    traceparent: `00-${id.padStart(32, '0')}-${id.padStart(16, '0')}-01`,
    tracestate: `n=${number}`,
    baggage: `n=${number}`,
  };
}
const contextFor = (number) => contextOf(...Object.values(fieldsFor(number)));
const throws = (number) => number % 7 === 0;

/** Waits of different kinds and lengths, so that neighbours overtake each other. */
function pause(number) {
  const waits = [queueMicrotask, setImmediate, (resume) => setTimeout(resume, number % 11)];
  return new Promise((resolve) => waits[number % 3](resolve));
}

/** Where there are batches, most groups go as one, each message with the context put on by hand. */
const isBatched = ({ place }: Rig, number) => place.sendBatch && number % (10 * GROUP) >= GROUP;

async function sendAll(rig: Rig, options) {
  const { driver, place } = rig;
  const producer = await rig.producer(options);
  const sendOne = (number) =>
    run(contextFor(number), async () => {
      await pause(number);
      await place.send(producer, driver.outgoing(String(number)));
    });
  const injected = (number) =>
    driver.adapter.inject(contextFor(number), driver.outgoing(String(number)));

  let next = 0;
  async function sender() {
    while (next < COUNT) {
      const numbers = Array.from({ length: GROUP }, () => next++);
      if (isBatched(rig, numbers[0])) await place.sendBatch(producer, numbers.map(injected));
      else await Promise.all(numbers.map(sendOne));
    }
  }
  await run(OTHER_CONTEXT, () => Promise.all(Array.from({ length: SENDERS }, sender)));
}

/** Whether a handler had its message's context from start to end. */
function isRight(rig: Rig, number, [atStart, atEnd]) {
  const onWire = atEnd && rig.setting.before(atEnd.traceparent, 'CONSUMER');
  const isByHand = !onWire || isBatched(rig, number);
  const traceparent = isByHand ? onWire : rig.setting.before(onWire, 'PRODUCER');
  return isDeepStrictEqual([atStart, { ...atEnd, traceparent }], [atEnd, fieldsFor(number)]);
}

export function isolation(rig: Rig) {
  const { messageIn, read } = rig.driver;

  test(
    '2,000 messages are all handled, each in its own trace, while some handlers throw',
    async () => {
      const heard = listen();
      const seen = new Map();
      const tally = { running: 0, mostAtOnce: 0, settled: 0, thrown: 0 };

      const handler = rig.traced(async (...args) => {
        const number = Number(read(messageIn(args)).body);
        const atStart = fieldsOf(current());
        tally.mostAtOnce = Math.max(tally.mostAtOnce, ++tally.running);
        await pause(number);
        await pause(number + 1);
        tally.running--;
        seen.set(number, [atStart, fieldsOf(current())]);
        if (throws(number)) throw new Error('handler failed');
      }, heard.options);
      // Not awaited, so that no client waits for one handler before it starts the next.
      const dispatch = async (...args) =>
        void handler(...args)
          .catch(() => tally.thrown++)
          .finally(() => tally.settled++);

      await run(OTHER_CONTEXT, () => rig.place.consume(dispatch, []));
      await sendAll(rig, heard.options);
      await eventually(() => tally.settled >= COUNT, TIMEOUT / 2);

      const numbers = Array.from({ length: COUNT }, (_, number) => number);
      expect(numbers.filter((number) => !seen.has(number))).toEqual([]);
      expect([...seen].filter((entry) => !isRight(rig, ...entry)).slice(0, 5)).toEqual([]);
      expect(tally).toMatchObject({ settled: COUNT, thrown: numbers.filter(throws).length });
      expect(tally.mostAtOnce).toBeGreaterThan(1);
      expect(heard.events).toEqual([]);
    },
    TIMEOUT,
  );
}
