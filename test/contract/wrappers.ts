import { expect, jest, test } from '@jest/globals';
import { current, run } from 'trace-carrier';
import { eventually } from '../support/clients.js';
import { CONTEXT, FIELDS, fieldsOf, OTHER_CONTEXT, OTHER_FIELDS, type Rig } from './rig.js';

/** How a call came out, and whether it took a promise to say so. */
export async function outcomeOf(call) {
  let result;
  try {
    result = call();
  } catch (error) {
    return { threw: error };
  }
  if (typeof result?.then !== 'function') return { returned: result };
  return result.then(
    (resolved) => ({ resolved }),
    (rejected) => ({ rejected }),
  );
}

/** An outcome without what differs from send to send, such as an offset or a stack. */
function shapeOf(outcome) {
  const [[how, value]] = Object.entries(outcome);
  if (value?.stack) return [how, value.constructor, value.name];
  if (typeof value === 'string') return [how, 'an id'];
  return [how, typeof value === 'object' ? Object.keys(value) : value];
}

export function wrappers(rig: Rig) {
  const { driver } = rig;
  const { adapter } = driver;

  /** What the bare client calls a handler with, for a message that has `FIELDS`. */
  async function realArguments() {
    const handler = jest.fn();
    await rig.place.consume(handler, []);
    await rig.sendBare({ hello: FIELDS });
    return eventually(() => handler.mock.calls[0]);
  }

  test('instruments the one client that it is given, and returns it', async () => {
    const [given, other] = [await rig.producer(), await rig.producer()];
    expect(driver.wrapProducer(given)).toBe(given);
    await run(CONTEXT, () => rig.place.send(other, driver.outgoing('hello')));
    expect(await rig.wire()).toEqual([{}]);
  });

  test.each([
    ['delivers', () => driver.outgoing('hello', { own: 'yes' }), /returned|resolved/],
    ['refuses', () => driver.refused(), /threw|rejected/],
  ])('answers as the bare client does to a send that it %s', async (_, build, how) => {
    const answers = [];
    for (const producer of [await rig.producer(), await rig.producer({})]) {
      answers.push(await outcomeOf(() => run(CONTEXT, () => rig.place.send(producer, build()))));
    }
    const [bare, wrapped] = answers.map(shapeOf);
    expect(bare[0]).toMatch(how);
    expect(wrapped).toEqual(bare);
  });

  test("leaves the caller's context as it was after a send", async () => {
    const producer = await rig.producer({ mode: 'participate' });
    for (const context of [CONTEXT, undefined]) {
      await run(context, async () => {
        await rig.place.send(producer, driver.outgoing('hello'));
        expect(current()).toBe(context);
      });
    }
    await rig.wire(2);
  });

  test('acts once on a producer that is wrapped twice', async () => {
    const mode = jest.fn(() => 'participate');
    const producer = await rig.producer({ mode }, { mode });
    await run(CONTEXT, () => rig.place.send(producer, driver.outgoing('hello')));
    rig.expectChild((await rig.wire())[0], 'PRODUCER');
    expect(mode).toHaveBeenCalledTimes(1);
  });

  const layers = [['a consumer that is wrapped twice', 2, 0]];
  if (!driver.lacksWrapHandler) {
    layers.push(['a handler that is wrapped twice', 0, 2]);
    layers.push(['a wrapped handler on a wrapped consumer', 1, 1]);
  }

  test.each(layers)('acts once on %s', async (_, onClient, onHandler) => {
    const mode = jest.fn(() => 'participate');
    const observer = rig.observer();
    const handler = Array(onHandler)
      .fill({ mode })
      .reduce((inner, options) => adapter.wrapHandler(inner, options), observer.handler);
    await rig.place.consume(handler, Array(onClient).fill({ mode }));
    await rig.sendBare({ hello: FIELDS });
    rig.expectChild((await observer.seen(1)).hello, 'CONSUMER');
    expect(mode).toHaveBeenCalledTimes(1);
  });

  if (!driver.lacksWrapHandler) {
    test("keeps a handler's this and arguments", async () => {
      const [self, args] = [{}, [...(await realArguments()), { more: true }]];
      const handler = jest.fn();
      adapter.wrapHandler(handler).apply(self, args);
      expect(handler.mock.contexts[0]).toBe(self);
      expect(handler.mock.calls.map((call) => call.length)).toEqual([args.length]);
      args.forEach((argument, at) => expect(handler.mock.calls[0][at]).toBe(argument));
    });
  }

  test('keeps the very result or error of a handler, synchronous or not', async () => {
    const args = await realArguments();
    const value = new Error('the very one');
    const fail = () => {
      throw value;
    };
    const handlers = {
      returned: () => value,
      threw: fail,
      resolved: async () => value,
      rejected: async () => fail(),
    };
    for (const [how, handler] of Object.entries(handlers)) {
      const wrapped = () => rig.traced(handler)(...args);
      const entered = () => adapter.withMessage(driver.messageIn(args), handler);
      await run(OTHER_CONTEXT, async () => {
        expect((await outcomeOf(wrapped))[how]).toBe(value);
        expect((await outcomeOf(entered))[how]).toBe(value);
        expect(current()).toBe(OTHER_CONTEXT);
      });
    }
  });

  test('leaves nothing of a handler that threw for the next message', async () => {
    const seen = {};
    const wrapped = rig.traced(
      (...args) => {
        seen[driver.read(driver.messageIn(args)).body] = fieldsOf(current());
        throw new Error('handler failed');
      },
      { startTraces: false },
    );
    const outcomes = [];
    await rig.place.consume(async (...args) => {
      outcomes.push([(await outcomeOf(() => wrapped(...args))).threw?.message, current()]);
    }, []);
    await rig.sendBare({ first: FIELDS, second: undefined, third: OTHER_FIELDS });

    await eventually(() => outcomes.length === 3);
    expect(outcomes).toEqual(Array(3).fill(['handler failed', undefined]));
    rig.expectContinued(seen.first, 'CONSUMER');
    expect(seen).toHaveProperty('second', undefined);
    rig.expectContinued(seen.third, 'CONSUMER', OTHER_FIELDS);
  });

  test('carries one context through a handler that sends on', async () => {
    const producer = await rig.producer({});
    const arrived = {};
    const relay = async (...args) => {
      const { body, headers } = driver.read(driver.messageIn(args));
      arrived[body] = headers;
      if (body === 'first') await rig.place.send(producer, driver.outgoing('second', headers));
    };
    await rig.place.consume(relay, [{}]);
    await run(CONTEXT, () => rig.place.send(producer, driver.outgoing('first')));

    await eventually(() => arrived.second);
    rig.expectContinued(arrived.first, 'PRODUCER');
    rig.expectContinued(rig.before(arrived.second, 'PRODUCER'), 'CONSUMER', arrived.first);
  });
}
