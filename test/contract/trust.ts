import { expect, test } from '@jest/globals';
import { current, defineAdapter, run, withBaggage } from 'trace-carrier';
import { eventually } from '../support/clients.js';
import { listen, TRACEPARENT } from '../support/values.js';
import { FIELDS, fieldsOf, OTHER_CONTEXT, OTHER_FIELDS, type Rig } from './rig.js';

/** Whose context a handler gets, and whose it must never get. */
export function trust(rig: Rig) {
  const { driver } = rig;
  const { adapter } = driver;

  test('restarts when the mode function fails, and forwards when it gives undefined', async () => {
    const heard = listen();
    const answers = {
      throws: () => JSON.parse('{'),
      nonsense: () => 'trusted',
      promise: async () => 'forward',
      nothing: () => undefined,
    };
    const mode = (message) => answers[driver.read(message).body]();
    const observer = rig.observer();
    await rig.place.consume(observer.handler, [{ mode, ...heard.options }]);
    await rig.sendBare({ throws: FIELDS, nonsense: FIELDS, promise: FIELDS, nothing: FIELDS });

    const seen = await observer.seen(4);
    rig.expectStarted(seen.throws, 'CONSUMER');
    rig.expectStarted(seen.nonsense, 'CONSUMER');
    rig.expectStarted(seen.promise, 'CONSUMER');
    rig.expectContinued(seen.nothing, 'CONSUMER');
    expect(heard.kinds()).toEqual(Array(3).fill('error mode'));
  });

  test("removes a sender's copied headers after a restart, also if no trace takes their place", async () => {
    const [, traceId, spanId] = OTHER_FIELDS.traceparent.split('-');
    const copied = { ...OTHER_FIELDS, b3: `${traceId}-${spanId}-1`, own: 'yes' };
    const options = { mode: 'restart', startTraces: false };
    expect(await rig.sent(undefined, options, copied)).toEqual({ own: 'yes' });
  });

  if (!driver.wrapsOnlyHandlers) {
    test("applies a client's restart wherever its messages are read later", async () => {
      let args;
      await rig.place.consume((...given) => void (args = given), [{ mode: 'restart' }]);
      await rig.sendBare({ hello: { ...FIELDS, baggage: 'role=admin' } });
      const message = driver.messageIn(await eventually(() => args));

      const contexts = (options?) => [
        fieldsOf(adapter.withMessage(message, current, options)),
        fieldsOf(rig.traced(() => current(), options)(...args)),
      ];
      expect(adapter.extract(message)).toBeUndefined();
      expect(adapter.extract(message, { sampleRate: 1 })).toBeUndefined();
      for (const fields of [...contexts(), ...contexts({ sampleRate: 1 })]) {
        rig.expectStarted(fields, 'CONSUMER');
      }

      const trusting = { mode: 'forward', baggage: false };
      const expected = { ...FIELDS, baggage: undefined };
      expect(fieldsOf(adapter.extract(message, trusting))).toEqual(expected);
      for (const fields of contexts(trusting)) rig.expectContinued(fields, 'CONSUMER', expected);
    });
  }

  test("lets a handler's own options stand, and the client's fill in", async () => {
    const observer = rig.observer();
    const handler = rig.traced(observer.handler, { mode: 'forward' });
    await rig.place.consume(handler, [{ mode: 'restart', baggage: false }]);
    await rig.sendBare({ hello: FIELDS });
    const expected = { ...FIELDS, baggage: undefined };
    rig.expectContinued((await observer.seen(1)).hello, 'CONSUMER', expected);
  });

  test("keeps another adapter's wrapper on a handler", async () => {
    const envelopes = defineAdapter({ system: 'envelope', headers: (envelope) => envelope });
    const envelopeIn = (...args) => [JSON.parse(driver.read(driver.messageIn(args)).body)];
    const observer = rig.observer();
    await rig.place.consume(envelopes.wrapHandler(observer.handler, {}, envelopeIn), [{}]);
    const body = JSON.stringify(OTHER_FIELDS);
    await rig.sendBare({ [body]: FIELDS });
    rig.expectContinued((await observer.seen(1))[body], 'CONSUMER', OTHER_FIELDS);
  });

  test('shows a handler nothing of the request in which the connection was opened', async () => {
    const observer = rig.observer();
    const inRequest = (fn) => withBaggage({ secret: 'yes' }, () => run(OTHER_CONTEXT, fn));
    await inRequest(async () => {
      const open = await driver.connect(rig.defer);
      rig.place = await open(rig.defer);
      await rig.place.consume(observer.handler, [{}]);
    });
    await rig.sendBare({ traced: { traceparent: TRACEPARENT }, none: undefined });

    const seen = await observer.seen(2);
    rig.expectContinued(seen.traced, 'CONSUMER', { traceparent: TRACEPARENT });
    rig.expectStarted(seen.none, 'CONSUMER');
  });
}
