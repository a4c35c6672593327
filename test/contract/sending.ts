import { expect, test } from '@jest/globals';
import { run } from 'trace-carrier';
import { contextOf, deepFreeze, listen, TRACE_ID, TRACEPARENT } from '../support/values.js';
import { CONTEXT, FIELDS, OTHER_CONTEXT, OTHER_FIELDS, type Rig, traceIdOf } from './rig.js';

/** Five members of 100 bytes, and a sixth that brings the whole to `bytes`. */
const FIVE = ['a', 'b', 'c', 'd', 'e'].map((key) => `${key}=${'x'.repeat(98)}`).join();
const stateOf = (bytes) => `${FIVE},f=`.padEnd(bytes, 'x');

/** Of the same trace as `FIELDS`, like headers that were copied from the consumed message. */
const COPIED = { ...OTHER_FIELDS, traceparent: `00-${TRACE_ID}-${'e5'.repeat(8)}-01` };

export function sending(rig: Rig) {
  const { driver, setting } = rig;

  test('writes the active context beside the other headers, and reports nothing', async () => {
    const heard = listen();
    const headers = await rig.sent(CONTEXT, heard.options, { Tenant: 'zoë' });
    rig.expectContinued(headers, 'PRODUCER', { ...FIELDS, Tenant: 'zoë' });
    expect(heard.events).toEqual([]);
  });

  test.each(['00', '01', '03'])('keeps the flags %s, and writes no empty field', async (flags) => {
    const traceparent = TRACEPARENT.replace(/..$/, flags);
    rig.expectContinued(await rig.sent(contextOf(traceparent)), 'PRODUCER', { traceparent });
  });

  test.each(['forward', 'restart'])('sends the active context in mode %s', async (mode) => {
    rig.expectContinued(await rig.sent(CONTEXT, { mode }), 'PRODUCER');
  });

  test('makes a new span id in mode participate', async () => {
    rig.expectChild(await rig.sent(CONTEXT, { mode: 'participate' }), 'PRODUCER');
  });

  test('asks a mode function about each message', async () => {
    const mode = (message) => (driver.carrierOf(message) ? 'participate' : 'forward');
    const { own, ...fields } = await rig.sent(CONTEXT, { mode }, { own: 'yes' });
    expect(own).toBe('yes');
    rig.expectChild(fields, 'PRODUCER');
    rig.expectContinued(await rig.sent(CONTEXT, { mode }), 'PRODUCER');
  });

  test('is not broken by a mode function and a listener that throw', async () => {
    const heard = listen();
    const fail = () => JSON.parse('{');
    const options = { mode: fail, onEvent: (event) => fail(heard.options.onEvent(event)) };
    rig.expectContinued(await rig.sent(CONTEXT, options), 'PRODUCER');
    expect(heard.kinds()).toEqual(['error mode']);
  });

  test('starts a trace for each message when there is no context', async () => {
    const producer = await rig.producer({});
    for (const body of ['a', 'b']) await rig.place.send(producer, driver.outgoing(body));
    const [first, second] = await rig.wire(2);
    rig.expectStarted(first, 'PRODUCER');
    rig.expectStarted(second, 'PRODUCER');
    expect(traceIdOf(first)).not.toBe(traceIdOf(second));
  });

  test('starts no trace with startTraces off, and still continues one', async () => {
    expect(await rig.sent(undefined, { startTraces: false })).toEqual({});
    rig.expectContinued(await rig.sent(CONTEXT, { startTraces: false }), 'PRODUCER');
  });

  test("applies sampleRate to new traces alone, unless an SDK's sampler decides", async () => {
    const started = await rig.sent(undefined, { sampleRate: 0 });
    if (setting.recordsSpans) rig.expectStarted(started, 'PRODUCER');
    else expect(started).toEqual({ traceparent: expect.stringMatching(/-00$/) });
    rig.expectContinued(await rig.sent(CONTEXT, { sampleRate: 0 }), 'PRODUCER');
  });

  test.each([
    ['auto', 'the active trace', COPIED],
    ['replace', 'the active trace', COPIED],
    ['replace', 'another trace', OTHER_FIELDS],
    ['keep', 'no valid trace', { ...OTHER_FIELDS, traceparent: 'junk' }],
  ])('with existing %s replaces the fields of %s', async (existing, _, found) => {
    rig.expectContinued(await rig.sent(CONTEXT, { existing }, found), 'PRODUCER');
  });

  test.each([
    ['auto', 'another trace', CONTEXT, OTHER_FIELDS],
    ['auto', 'a trace when none is active', undefined, OTHER_FIELDS],
    ['keep', 'the active trace', CONTEXT, COPIED],
    ['keep', 'another trace, adding none', CONTEXT, { traceparent: OTHER_FIELDS.traceparent }],
  ])('with existing %s keeps the fields of %s', async (existing, _, active, found) => {
    expect(await rig.sent(active, { existing }, found)).toEqual(found);
  });

  test('leaves no stale field and no other spelling behind when it replaces', async () => {
    const found = { TraceParent: COPIED.traceparent, TRACESTATE: 'z=9', Baggage: 'job=3' };
    const headers = await rig.sent(contextOf(), {}, found);
    rig.expectContinued(headers, 'PRODUCER', { traceparent: TRACEPARENT });
  });

  test("replaces an untrusted sender's copied headers in mode restart", async () => {
    rig.expectContinued(await rig.sent(CONTEXT, { mode: 'restart' }, OTHER_FIELDS), 'PRODUCER');
  });

  test("with baggage off writes none, and leaves the caller's own header", async () => {
    const off = { baggage: false };
    const expected = { ...FIELDS, baggage: undefined };
    rig.expectContinued(await rig.sent(CONTEXT, off), 'PRODUCER', expected);
    const own = { baggage: 'two suitcases' };
    rig.expectContinued(await rig.sent(CONTEXT, off, own), 'PRODUCER', { ...FIELDS, ...own });
  });

  test.each([
    ['writes 512 bytes of tracestate whole', 512, {}, stateOf(512), undefined],
    ['cuts 513 bytes of tracestate by a whole member', 513, {}, FIVE, 'truncated'],
    ['drops 513 bytes of tracestate if told to', 513, { oversize: 'drop' }, undefined, 'dropped'],
  ])('%s', async (_, bytes, options, tracestate, type) => {
    const heard = listen();
    const context = contextOf(TRACEPARENT, stateOf(bytes));
    const headers = await rig.sent(context, { ...options, ...heard.options });
    rig.expectContinued(headers, 'PRODUCER', { traceparent: TRACEPARENT, tracestate });
    const reason = expect.stringMatching(/513.*512/);
    const event = { type, field: 'tracestate', reason, system: driver.system };
    expect(heard.events).toEqual(type ? [event] : []);
  });

  test('takes deep-frozen input again and again, and leaves it as it was', async () => {
    const producer = await rig.producer({ existing: 'replace' });
    const build = () => driver.outgoing('again', { own: 'yes', ...COPIED });
    const frozen = deepFreeze(build());
    for (const [context, fields] of [
      [CONTEXT, FIELDS],
      [OTHER_CONTEXT, OTHER_FIELDS],
    ]) {
      await run(context, () => rig.place.send(producer, frozen));
      rig.expectContinued((await rig.wire())[0], 'PRODUCER', { ...fields, own: 'yes' });
    }
    expect(frozen).toEqual(build());
  });

  test.each([
    ['with headers', { own: 'yes' }],
    ['with no headers', undefined],
  ])('does not pin its context to reused input %s', async (_, own) => {
    const producer = await rig.producer({});
    const reused = driver.outgoing('again', own && { ...own });
    await run(OTHER_CONTEXT, () => rig.place.send(producer, reused));
    await rig.wire();
    await run(CONTEXT, () => rig.place.send(producer, reused));
    rig.expectContinued((await rig.wire())[0], 'PRODUCER', { ...FIELDS, ...own });
    expect(reused).toStrictEqual(driver.outgoing('again', own));
  });
}
