// On ElasticMQ, which enforces the 10 attributes and carries AWSTraceHeader.
import { afterEach, describe, expect, test } from '@jest/globals';
import { InvokeStore, InvokeStoreBase } from '@aws/lambda-invoke-store';
import { run } from 'trace-carrier';
import { extract } from 'trace-carrier/sqs';
import { brokerAddress } from '../../support/clients.js';
import { contextOf, listen, SPAN_ID, TRACE_ID, TRACEPARENT } from '../../support/values.js';
import { numbered, sqs, text, through, useQueue } from './aws.js';
import { X_RAY } from './walk.js';

const FOREIGN = 'Root=1-5759e988-bd862e3fe1be46a994272793;Parent=53995c3f42cd8ad8;Sampled=0';
// Lambda's runtime makes this store before the SDK can ask for it.
const store = await InvokeStore.getInstanceAsync(true);
const queue = useQueue(() => brokerAddress('SQS_ENDPOINT'));

/** Sends one message with `slots` attributes, and gives its arrival and the events. */
async function send(slots, way, { context = contextOf(), own, ...told } = {}) {
  const { options, events, kinds } = listen();
  const system = own && { AWSTraceHeader: text(own) };
  const messages = () => [{ body: 'body', attributes: numbered(slots), system }];
  const { deliver } = through(sqs, queue, messages, { told });
  const [arrival] = await run(way === 'wrapped' ? context : undefined, () =>
    deliver(0, way, options, context),
  );
  expect(arrival.own).toEqual({ body: 'body', attributes: numbered(slots) });
  return { ...arrival, events, kinds: kinds() };
}

describe.each(['wrapped', 'injected'])('%s', (way) => {
  describe.each([undefined, 'fallback', 'always'])('with traceHeader %s', (traceHeader) => {
    test.each([
      ['a sampled', '01', 'Sampled=1'],
      ['an unsampled', '00', 'Sampled=0'],
    ])('%s trace is kept beside 0 to 10 attributes', async (_, flags, sampledField) => {
      const traceparent = `00-${TRACE_ID}-${SPAN_ID}-${flags}`;
      for (let slots = 0; slots <= 10; slots++) {
        const isFull = slots === 10;
        const sent = await send(slots, way, { traceHeader, context: contextOf(traceparent) });

        expect(sent.trace).toEqual(isFull ? {} : { traceparent });
        expect(sent.traceHeader).toBe(
          isFull || traceHeader === 'always' ? X_RAY.replace('Sampled=1', sampledField) : undefined,
        );
        expect(sent.kinds).toEqual(isFull ? ['fallback traceparent'] : []);
        expect(extract(sent.message).traceparent).toBe(traceparent);
      }
    });
  });

  test('the fallback event names the cap and where the context went', async () => {
    const { events } = await send(10, way);

    expect(events).toEqual([
      {
        type: 'fallback',
        field: 'traceparent',
        reason: expect.stringMatching(/10 attributes has 0 fields left.*AWSTraceHeader/),
        system: 'aws_sqs',
      },
    ]);
  });

  test("with traceHeader 'never', a trace is kept up to 9 attributes and dropped at 10", async () => {
    for (let slots = 0; slots <= 10; slots++) {
      const sent = await send(slots, way, { traceHeader: 'never' });

      expect(sent.trace).toEqual(slots < 10 ? { traceparent: TRACEPARENT } : {});
      expect(sent.traceHeader).toBeUndefined();
      expect(sent.kinds).toEqual(slots < 10 ? [] : ['dropped traceparent']);
    }
  });

  describe.each(['fallback', 'always', 'never'])('with traceHeader %s', (traceHeader) => {
    test.each([
      [9, { traceparent: TRACEPARENT }, []],
      [10, {}, ['dropped traceparent']],
    ])("a caller's own header stays beside %i attributes", async (slots, trace, kinds) => {
      const sent = await send(slots, way, { traceHeader, own: FOREIGN });

      expect(sent).toMatchObject({ traceHeader: FOREIGN, kinds });
      expect(sent.trace).toEqual(trace);
    });
  });

  test("a caller's own header of the same trace counts as the fallback", async () => {
    const own = `${X_RAY};Custom=1`;

    expect(await send(10, way, { own })).toMatchObject({
      traceHeader: own,
      kinds: ['fallback traceparent'],
    });
  });

  describe('inside Lambda', () => {
    const LINEAGE = 'Lineage=1:a87bd80c:0';
    afterEach(() => {
      delete process.env._X_AMZN_TRACE_ID;
    });

    test.each([
      [10, 'fallback'],
      [0, 'always'],
    ])('Lineage is kept beside %i attributes with traceHeader %s', async (slots, traceHeader) => {
      process.env._X_AMZN_TRACE_ID = `${FOREIGN};${LINEAGE}`;

      const sent = await send(slots, way, { traceHeader });

      expect(sent.traceHeader).toBe(`${X_RAY};${LINEAGE}`);
      expect(extract(sent.message).traceparent).toBe(TRACEPARENT);
    });

    test("Lineage is the invocation's own where a runtime serves several at once", async () => {
      const invocation = {
        [InvokeStoreBase.PROTECTED_KEYS.X_RAY_TRACE_ID]: `${FOREIGN};${LINEAGE}`,
      };

      const sent = await store.run(invocation, () => send(10, way));

      expect(sent.traceHeader).toBe(`${X_RAY};${LINEAGE}`);
    });
  });
});
