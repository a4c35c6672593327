// The table under "A message that has trace headers" in docs/reference/api.md, row by row.
import { describe, expect, test } from '@jest/globals';
import { run, withBaggage } from 'trace-carrier';
import { eventually } from '../support/clients.js';
import { OTHER_TRACEPARENT, TRACE_ID, TRACEPARENT } from '../support/values.js';
import { CONTEXT, FIELDS, OTHER_CONTEXT, OTHER_FIELDS, type Rig } from './rig.js';

const b3Of = (traceparent) => `${traceparent.slice(3, -2)}1`;
const THIRD_TRACEPARENT = `00-${'f7'.repeat(16)}-${'e5'.repeat(8)}-01`;
/** An earlier position in the trace of `FIELDS`. */
const EARLIER = `00-${TRACE_ID}-${'e5'.repeat(8)}-01`;

const RESTART = { mode: 'restart' };
const LIST = { baggage: ['tenant'] };
const ADMIN = 'tenant=acme,role=admin';

export function decision(rig: Rig) {
  const { driver } = rig;

  /**
   * The headers on the wire after a handler has consumed `headers` and sent what `copy` makes of
   * them, through another client.
   */
  async function forwarded(headers, { consumer = {}, producer = {}, copy = (all) => all, around }) {
    const client = await rig.producer(producer);
    const arrivals = [];
    await rig.place.consume((...args) => void arrivals.push(args), []);
    await rig.sendBare({ first: headers });

    const handler = async (...args) => {
      const consumed = driver.read(driver.messageIn(args));
      await new Promise(setImmediate);
      const send = () => rig.place.send(client, driver.outgoing('next', copy(consumed.headers)));
      await (around ? around(send) : send());
    };
    await rig.traced(handler, consumer)(...(await eventually(() => arrivals[0])));
    return driver.read(driver.messageIn(await eventually(() => arrivals[1]))).headers;
  }

  describe("existing is 'keep', and the message has a context: keep", () => {
    test.each([[{}], [RESTART]])('with %j', async (options) => {
      const found = { ...OTHER_FIELDS, b3: b3Of(THIRD_TRACEPARENT) };
      expect(await rig.sent(CONTEXT, { existing: 'keep', ...options }, found)).toEqual(found);
    });
  });

  describe("the send's mode is 'restart': purge", () => {
    test('removes the header of a further trace', async () => {
      const found = { traceparent: OTHER_TRACEPARENT, b3: b3Of(THIRD_TRACEPARENT), own: 'yes' };
      const headers = await rig.sent(CONTEXT, RESTART, found);
      rig.expectContinued(headers, 'PRODUCER', { ...FIELDS, own: 'yes' });
    });

    test.each([
      ['a CloudEvent', { ce_traceparent: OTHER_TRACEPARENT, ce_tracestate: 'z=9' }],
      ['a lone tracestate of an alias', { ce_tracestate: 'z=9' }],
      ['invalid headers', { 'sentry-trace': 'junk', 'X-B3-Sampled': '0', Baggage: 'a b' }],
      ['what goes with a format', { 'uber-trace-id': 'junk', 'uberctx-role': 'admin' }],
      ['what is not read', { b3: b3Of(OTHER_TRACEPARENT), 'MT-Activity-Id': OTHER_TRACEPARENT }],
    ])('removes %s', async (_, found) => {
      const options = { ...RESTART, readFormats: [], aliases: [] };
      rig.expectContinued(await rig.sent(CONTEXT, options, found), 'PRODUCER');
    });

    test('leaves the baggage header with baggage off', async () => {
      const found = { ...OTHER_FIELDS, b3: b3Of(OTHER_TRACEPARENT) };
      const headers = await rig.sent(CONTEXT, { ...RESTART, baggage: false }, found);
      rig.expectContinued(headers, 'PRODUCER', { ...FIELDS, baggage: OTHER_FIELDS.baggage });
    });
  });

  describe('the message holds what its handler refused: purge', () => {
    const inContext = (send) => run(CONTEXT, send);

    test.each([
      ['all the headers', (all) => all],
      ['the baggage alone', ({ baggage }) => ({ baggage })],
      ['the baggage, with a member added', ({ baggage }) => ({ baggage: `route=a,${baggage}` })],
      ['the header of a second trace', ({ b3 }) => ({ b3 })],
      ['the trace in another format', () => ({ 'sentry-trace': b3Of(OTHER_TRACEPARENT) })],
      ['an invalid header', (all) => ({ 'uber-trace-id': all['uber-trace-id'] })],
    ])('when the handler copies %s', async (_, copy) => {
      const consumed = { ...OTHER_FIELDS, b3: b3Of(THIRD_TRACEPARENT), 'uber-trace-id': 'junk' };
      const headers = await forwarded(consumed, { consumer: RESTART, copy, around: inContext });
      rig.expectContinued(headers, 'PRODUCER');
    });

    test('when a mode function restarts for received messages only', async () => {
      const mode = (message) => (driver.read(message).body === 'first' ? 'restart' : 'forward');
      const headers = await forwarded(OTHER_FIELDS, { consumer: { mode } });
      expect(Object.keys(headers)).toEqual(['traceparent']);
      expect(headers.traceparent).not.toContain(OTHER_CONTEXT.traceId);
    });

    test('when no trace takes its place', async () => {
      const quiet = { startTraces: false };
      const options = { consumer: { ...RESTART, ...quiet }, producer: quiet };
      expect(await forwarded({ ...OTHER_FIELDS, own: 'yes' }, options)).toEqual({ own: 'yes' });
    });

    test('under an alias that only the consumer knows', async () => {
      const options = { consumer: { ...RESTART, aliases: ['x-trace'] }, around: inContext };
      rig.expectContinued(await forwarded({ 'x-trace': OTHER_TRACEPARENT }, options), 'PRODUCER');
    });

    test.each([[CONTEXT], [undefined]])('when the handler injects by hand', async (context) => {
      await rig.sendBare({ first: { ...OTHER_FIELDS, b3: b3Of(THIRD_TRACEPARENT), own: 'yes' } });
      const [message] = await rig.place.take(1);
      const copied = driver.outgoing('next', driver.read(message).headers);
      const inject = () => driver.adapter.inject(context, copied);
      await rig.place.send(
        await rig.producer(),
        driver.adapter.withMessage(message, inject, RESTART),
      );
      expect(await rig.wire()).toEqual([{ ...(context && FIELDS), own: 'yes' }]);
    });

    test("but an outbox's message that the handler sends is kept", async () => {
      const stored = { traceparent: THIRD_TRACEPARENT, baggage: 'job=4' };
      const options = { consumer: RESTART, copy: () => stored };
      expect(await forwarded(OTHER_FIELDS, options)).toEqual(stored);
    });
  });

  describe("existing is 'replace', or the context is of the active trace: replace", () => {
    test.each([
      ['another trace', { existing: 'replace' }, OTHER_TRACEPARENT],
      ['the active trace', {}, EARLIER],
    ])(
      "rewrites the other headers of %s, and drops the message's baggage",
      async (_, options, traceparent) => {
        const found = { ...OTHER_FIELDS, traceparent, b3: b3Of(traceparent) };
        const { b3, ...fields } = await rig.sent(CONTEXT, options, found);
        rig.expectContinued(fields, 'PRODUCER');
        expect(b3).toBe(b3Of(fields.traceparent));
      },
    );

    test('does not bring back a member that the handler of a b3 message removed', async () => {
      const around = (send) => withBaggage({ role: undefined }, send);
      const headers = await forwarded({ b3: b3Of(TRACEPARENT), baggage: ADMIN }, { around });
      expect(headers.baggage).toBe('tenant=acme');
    });
  });

  describe('the message has a context of another trace: keep', () => {
    test('in the W3C headers', async () => {
      expect(await rig.sent(CONTEXT, {}, OTHER_FIELDS)).toEqual(OTHER_FIELDS);
    });

    test('in another format', async () => {
      const found = { b3: b3Of(OTHER_TRACEPARENT) };
      const expected = { ...found, traceparent: OTHER_TRACEPARENT };
      expect(await rig.sent(CONTEXT, {}, found)).toEqual(expected);
    });

    test('under an alias, whatever the length of its tracestate', async () => {
      const tracestate = ['a', 'b', 'c'].map((key) => `${key}=${'x'.repeat(200)}`).join();
      const found = {
        googclient_traceparent: OTHER_TRACEPARENT,
        googclient_tracestate: tracestate,
      };
      const shown = rig.driver.repeatsUnderAlias ? {} : found;
      const expected = { ...shown, traceparent: OTHER_TRACEPARENT, tracestate };
      expect(await rig.sent(undefined, {}, found)).toEqual(expected);
    });
  });

  describe('the message has no context: add', () => {
    test("a CloudEvent's origin does not stand in for the active context", async () => {
      const found = { ce_traceparent: OTHER_TRACEPARENT };
      rig.expectContinued(await rig.sent(CONTEXT, {}, found), 'PRODUCER', { ...FIELDS, ...found });
    });

    test('a handler that continues a CloudEvent is not led off by a format beside it', async () => {
      const consumed = { ce_traceparent: TRACEPARENT, b3: b3Of(OTHER_TRACEPARENT) };
      expect((await forwarded(consumed, {})).traceparent).toContain(TRACE_ID);
    });

    test("merges the caller's own baggage header, in a handler too", async () => {
      const headers = await forwarded(FIELDS, { copy: () => ({ baggage: 'route=canary' }) });
      expect(headers.baggage).toBe('route=canary,user=7');
    });

    test.each([
      ["the consumer's list", { consumer: LIST }, 'tenant=acme'],
      ['a consumer with baggage off', { consumer: { baggage: false } }, undefined],
      ['withBaggage', { around: (send) => withBaggage({ role: undefined }, send) }, 'tenant=acme'],
      [
        'a member that the handler adds',
        { consumer: LIST, copy: ({ baggage }) => ({ baggage: `${baggage},route=a` }) },
        'route=a,tenant=acme',
      ],
    ])('replaces a copied baggage header, and so heeds %s', async (_, options, expected) => {
      expect((await forwarded({ baggage: ADMIN }, options)).baggage).toBe(expected);
    });
  });

  describe('a baggage list applies last', () => {
    test.each([
      ['a kept context', CONTEXT, { traceparent: OTHER_TRACEPARENT }],
      ['a context that is kept under another name', undefined, { b3: b3Of(OTHER_TRACEPARENT) }],
      ["the caller's own header", CONTEXT, {}],
      ['a header beside an invalid traceparent', CONTEXT, { traceparent: 'junk' }],
      ['a message to which nothing is added', undefined, {}],
    ])('to %s', async (_, active, found) => {
      const options = { ...LIST, startTraces: false };
      const headers = await rig.sent(active, options, { ...found, baggage: ADMIN });
      expect(headers.baggage).toBe('tenant=acme');
    });

    test("and so does the consumer's, to a context that was copied and is kept", async () => {
      const options = { consumer: LIST, around: (send) => run(CONTEXT, send) };
      const headers = await forwarded({ ...OTHER_FIELDS, baggage: ADMIN }, options);
      expect(headers).toEqual({ ...OTHER_FIELDS, baggage: 'tenant=acme' });
    });

    test("to the baggage that is packed into Datadog's header", async () => {
      const _datadog = JSON.stringify({ traceparent: OTHER_TRACEPARENT, baggage: ADMIN });
      const headers = await rig.sent(undefined, LIST, { _datadog });
      expect(headers.baggage).toBe('tenant=acme');
      expect(headers._datadog).toContain(OTHER_TRACEPARENT);
      expect(headers._datadog).not.toContain('admin');
    });
  });
}
