import { describe, expect, test } from '@jest/globals';
import { run } from 'trace-carrier';
import { listen, TRACEPARENT } from '../support/values.js';
import { FIELDS, OTHER_CONTEXT, OTHER_FIELDS, type Rig, traceIdOf } from './rig.js';

const stateOf = (width) =>
  Array.from({ length: 32 }, (_, at) => `k${at}=${'x'.repeat(width)}`).join();

export function handling(rig: Rig) {
  const { adapter, messageIn, system, maxValueBytes } = rig.driver;
  const longState = stateOf(maxValueBytes ? Math.floor(maxValueBytes / 32) - 5 : 30);
  const ways = {
    'by a wrapped client': ({ handler }, options) => rig.place.consume(handler, [options]),
    'by wrapHandler': ({ handler }, options) =>
      rig.place.consume(adapter.wrapHandler(handler, options), []),
    'in withMessage': ({ note }, options) =>
      rig.place.consume((...args) => {
        const message = messageIn(args);
        return run(OTHER_CONTEXT, () => adapter.withMessage(message, () => note(message), options));
      }, []),
  };

  if (rig.driver.lacksWrapHandler) delete ways['by wrapHandler'];

  describe.each(Object.entries(ways))('%s', (_, consume) => {
    /** The context that the handler of each message had. The consumer starts in another trace. */
    async function handled(messages, options = {}) {
      const observer = rig.observer();
      await run(OTHER_CONTEXT, () => consume(observer, options));
      await rig.sendBare(messages);
      return observer.seen(Object.keys(messages).length);
    }

    test('has its own context, whole, whatever its neighbours have', async () => {
      const heard = listen();
      const long = { traceparent: TRACEPARENT, tracestate: longState };
      const seen = await handled({ whole: FIELDS, none: undefined, long }, heard.options);
      rig.expectContinued(seen.whole, 'CONSUMER');
      rig.expectStarted(seen.none, 'CONSUMER');
      rig.expectContinued(seen.long, 'CONSUMER', long);
      expect(heard.events).toEqual([]);
    });

    test('keeps the flags 03 and 00', async () => {
      const [random, unsampled] = ['03', '00'].map((flags) => ({
        traceparent: TRACEPARENT.replace(/..$/, flags),
      }));
      const seen = await handled({ random, unsampled });
      rig.expectContinued(seen.unsampled, 'CONSUMER', unsampled);
      rig.expectContinued(seen.random, 'CONSUMER', random);
    });

    test('starts a trace of its own if it has none, and keeps its baggage', async () => {
      const seen = await handled({ a: { baggage: 'user=7' }, b: { tracestate: 'a=1' } });
      rig.expectStarted(seen.a, 'CONSUMER', { baggage: 'user=7' });
      rig.expectStarted(seen.b, 'CONSUMER');
      expect(traceIdOf(seen.a)).not.toBe(traceIdOf(seen.b));
    });

    test("has no context with startTraces off, not even the consumer's", async () => {
      const seen = await handled({ traced: FIELDS, none: undefined }, { startTraces: false });
      rig.expectContinued(seen.traced, 'CONSUMER');
      expect(seen).toHaveProperty('none', undefined);
    });

    test("gets sampleRate for a new trace alone, unless an SDK's sampler decides", async () => {
      const seen = await handled({ traced: FIELDS, none: undefined }, { sampleRate: 0 });
      rig.expectContinued(seen.traced, 'CONSUMER');
      if (rig.setting.recordsSpans) rig.expectStarted(seen.none, 'CONSUMER');
      else expect(seen.none).toEqual({ traceparent: expect.stringMatching(/-00$/) });
    });

    test('gets a new span id in mode participate', async () => {
      rig.expectChild((await handled({ a: FIELDS }, { mode: 'participate' })).a, 'CONSUMER');
    });

    test('keeps nothing that came in, in mode restart', async () => {
      const seen = await handled({ a: FIELDS, b: { baggage: 'user=7' } }, { mode: 'restart' });
      rig.expectStarted(seen.a, 'CONSUMER');
      rig.expectStarted(seen.b, 'CONSUMER');
    });

    test('gets the mode that a function picks for it', async () => {
      const mode = (message) => rig.driver.read(message).body;
      const messages = { forward: FIELDS, participate: FIELDS, restart: OTHER_FIELDS };
      const seen = await handled(messages, { mode });
      rig.expectContinued(seen.forward, 'CONSUMER');
      rig.expectChild(seen.participate, 'CONSUMER');
      rig.expectStarted(seen.restart, 'CONSUMER');
    });

    test('has no baggage with baggage off', async () => {
      const seen = await handled({ a: FIELDS, b: { baggage: 'user=7' } }, { baggage: false });
      rig.expectContinued(seen.a, 'CONSUMER', { ...FIELDS, baggage: undefined });
      rig.expectStarted(seen.b, 'CONSUMER');
    });

    test('is handled although a header is unreadable, with one event for each', async () => {
      const heard = listen();
      const unreadable = (field) => ({ ...FIELDS, [field]: 'secret junk' });
      const fields = Object.keys(FIELDS);
      const messages = Object.fromEntries(fields.map((field) => [field, unreadable(field)]));
      const seen = await handled(messages, heard.options);

      rig.expectStarted(seen.traceparent, 'CONSUMER', { baggage: FIELDS.baggage });
      rig.expectContinued(seen.tracestate, 'CONSUMER', { ...FIELDS, tracestate: undefined });
      rig.expectContinued(seen.baggage, 'CONSUMER', { ...FIELDS, baggage: undefined });
      expect(heard.kinds().sort()).toEqual(fields.map((field) => `invalid ${field}`).sort());
      for (const event of heard.events) {
        expect(event).toMatchObject({ system, reason: expect.not.stringContaining('secret') });
      }
    });
  });
}
