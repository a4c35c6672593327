import { expect, jest, test } from '@jest/globals';
import { configure, current, run, withBaggage } from 'trace-carrier';
import { contextOf, listen, TRACEPARENT } from '../support/values.js';
import { CONTEXT, FIELDS, OTHER_FIELDS, type Rig } from './rig.js';

/** Options and calls whose effect passes through the tracer. */
export function tracerOptions(rig: Rig) {
  const { driver } = rig;

  test('with enabled off, a send goes as it came and no option is used', async () => {
    const mode = jest.fn();
    const off = { enabled: false, mode, existing: 'replace', writeFormats: ['b3'] };
    expect(await rig.sent(CONTEXT, off)).toEqual({});
    expect(await rig.sent(CONTEXT, off, OTHER_FIELDS)).toEqual(OTHER_FIELDS);
    expect(mode).not.toHaveBeenCalled();
  });

  test('with enabled off, a handler gets no context', async () => {
    const heard = listen();
    const seen = await rig.handled(
      { traced: FIELDS, junk: { traceparent: 'junk' } },
      { enabled: false, ...heard.options },
    );
    expect(seen).toStrictEqual({ traced: undefined, junk: undefined });
    expect(heard.events).toEqual([]);
  });

  test("withBaggage adds to the active context's baggage, and removes from it", async () => {
    const producer = await rig.producer({});
    const send = (body) => rig.place.send(producer, driver.outgoing(body));
    await run(CONTEXT, async () => {
      await withBaggage({ tenant: 'café' }, () => send('a'));
      await withBaggage({ user: undefined }, () => send('b'));
      await send('c');
    });
    const [added, removed, after] = await rig.wire(3);
    expect(added.baggage.split(',').sort()).toEqual(['tenant=caf%C3%A9', 'user=7']);
    rig.expectContinued(added, 'PRODUCER', { ...FIELDS, baggage: added.baggage });
    rig.expectContinued(removed, 'PRODUCER', { ...FIELDS, baggage: undefined });
    rig.expectContinued(after, 'PRODUCER');
  });

  test('withBaggage reaches a message that is sent with no active context', async () => {
    const [starting, passive] = [
      await rig.producer({}),
      await rig.producer({ startTraces: false }),
    ];
    await withBaggage({ tenant: 'acme' }, async () => {
      await rig.place.send(starting, driver.outgoing('a'));
      await rig.place.send(passive, driver.outgoing('b'));
    });
    await rig.place.send(starting, driver.outgoing('c'));

    const [started, alone, after] = await rig.wire(3);
    rig.expectStarted(started, 'PRODUCER', { baggage: 'tenant=acme' });
    expect(alone).toEqual({ baggage: 'tenant=acme' });
    rig.expectStarted(after, 'PRODUCER');
  });
}

/** Options that are applied before any tracer is asked. */
export function options(rig: Rig) {
  const { driver } = rig;
  const configured = (defaults) => {
    const undo = configure(defaults);
    rig.defer(undo);
    return undo;
  };

  test.each([
    ['01 by default', {}, /-01$/],
    ['03 with randomFlag', { randomFlag: true }, /-03$/],
    ['02 with randomFlag, when unsampled', { randomFlag: true, sampleRate: 0 }, /-02$/],
  ])('a trace that a wrapper starts has the flags %s', async (_, given, flags) => {
    const started = { traceparent: expect.stringMatching(flags) };
    expect(await rig.sent(undefined, given)).toEqual(started);
    await rig.sendBare({ hello: undefined });
    const [message] = await rig.place.take(1);
    expect(driver.adapter.withMessage(message, current, given).traceparent).toMatch(flags);
  });

  test('randomFlag leaves the flags of a trace that is continued', async () => {
    expect(await rig.sent(CONTEXT, { randomFlag: true })).toEqual(FIELDS);
  });

  test('configure reaches clients wrapped before and after it, until it is undone', async () => {
    const before = await rig.producer({});
    const undo = configured({ baggage: false });
    const after = await rig.producer({});
    const send = (producer, body) =>
      run(CONTEXT, () => rig.place.send(producer, driver.outgoing(body)));
    await send(before, 'a');
    await send(after, 'b');
    undo();
    await send(before, 'c');
    await send(after, 'd');

    const without = { ...FIELDS, baggage: undefined };
    const messages = (await rig.place.take(4)).map(driver.read);
    const byBody = Object.fromEntries(messages.map(({ body, headers }) => [body, headers]));
    expect(byBody).toEqual({ a: without, b: without, c: FIELDS, d: FIELDS });
  });

  test('configure reaches a consumer that is running', async () => {
    const observer = rig.observer();
    await rig.place.consume(observer.handler, [{}]);
    const undo = configured({ mode: 'restart' });
    await rig.sendBare({ during: FIELDS });
    rig.expectStarted((await observer.seen(1)).during, 'CONSUMER');
    undo();
    await rig.sendBare({ after: FIELDS });
    rig.expectContinued((await observer.seen(2)).after, 'CONSUMER');
  });

  test("a later configure goes over an earlier one, and a client's options over both", async () => {
    configured({ baggage: false, maxTracestateBytes: 0 });
    configured({ maxTracestateBytes: 3 });
    expect(await rig.sent(CONTEXT)).toEqual({ traceparent: TRACEPARENT, tracestate: 'a=1' });
    const own = { baggage: true, maxTracestateBytes: undefined };
    expect(await rig.sent(CONTEXT, own)).toEqual({ ...FIELDS, tracestate: 'a=1' });
  });

  test('a list of baggage keys limits what is written, on a kept context too', async () => {
    const listed = { baggage: ['user', 'absent'] };
    const context = contextOf(TRACEPARENT, FIELDS.tracestate, 'role=admin,user=7');
    expect(await rig.sent(context, listed)).toEqual(FIELDS);
    expect(await rig.sent(undefined, listed, { ...FIELDS, baggage: 'role=admin,user=7' })).toEqual(
      FIELDS,
    );
    expect(await rig.sent(context, { baggage: [] })).toEqual({ ...FIELDS, baggage: undefined });
  });

  test('a list of baggage keys limits what is read', async () => {
    const baggage = 'role=admin,user=7';
    const messages = { traced: { ...FIELDS, baggage }, alone: { baggage } };
    const seen = await rig.handled(messages, { baggage: ['user'] });
    rig.expectContinued(seen.traced, 'CONSUMER');
    rig.expectStarted(seen.alone, 'CONSUMER', { baggage: 'user=7' });
  });

  test("headersFrom is read when a message's own headers hold no context", async () => {
    const heard = listen();
    const headersFrom = (message) => JSON.parse(driver.read(message).body).meta;
    const [inBody, inBoth, inNeither] = [{ meta: FIELDS }, { meta: FIELDS, own: true }, {}].map(
      (body) => JSON.stringify(body),
    );
    const seen = await rig.handled(
      {
        [inBody]: undefined,
        [inBoth]: OTHER_FIELDS,
        [inNeither]: undefined,
        'not JSON': undefined,
      },
      { headersFrom, ...heard.options },
    );
    rig.expectContinued(seen[inBody], 'CONSUMER');
    rig.expectContinued(seen[inBoth], 'CONSUMER', OTHER_FIELDS);
    rig.expectStarted(seen[inNeither], 'CONSUMER');
    rig.expectStarted(seen['not JSON'], 'CONSUMER');
    expect(heard.kinds()).toEqual(['error headersFrom']);
  });
}
