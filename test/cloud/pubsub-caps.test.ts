// Walks down from each cap. The shared walk does not fit, as Google's names add rungs of their own.
import { describe, expect, test } from '@jest/globals';
import { run } from 'trace-carrier';
import { inject } from 'trace-carrier/pubsub';
import { CONTEXT, FIELDS, type Rig, withRig } from '../contract/rig.js';
import { plain } from '../contract/settings.js';
import { contextOf, listen, TRACEPARENT } from '../support/values.js';
import { pubsubDriver } from './pubsub-driver.js';

const MAX_REQUEST_BYTES = 10_000_000;
const WHOLE = {
  ...FIELDS,
  googclient_traceparent: FIELDS.traceparent,
  googclient_tracestate: FIELDS.tracestate,
};
const data = Buffer.from('hello');
const attributesOf = (count) =>
  Object.fromEntries(Array.from({ length: count }, (_, at) => [`own${at}`, 'é']));

function caps(rig: Rig) {
  const refusalOf = (sending) => sending.then(String, (error) => error.details);
  const sendBare = async (message) => (await rig.producer()).publishMessage(message);

  describe.each(['wrapped', 'injected'])('%s', (way) => {
    async function send(context, message, options) {
      if (way === 'injected') return sendBare(inject(context, message, options));
      const topic = await rig.producer(options);
      return run(context, () => topic.publishMessage(message));
    }

    /** Checks that the message arrives whole, and gives the attributes that were added to it. */
    async function deliver(message, context = CONTEXT) {
      const heard = listen();
      await send(context, message, heard.options);
      const [arrived] = await rig.place.take(1);
      expect(arrived.data.equals(message.data)).toBe(true);
      expect(arrived.attributes).toMatchObject(message.attributes ?? {});
      const added = Object.entries(arrived.attributes).filter(([name]) => !name.startsWith('own'));
      return { added: Object.fromEntries(added), kinds: heard.kinds() };
    }

    /** No field is cut inside a member, none comes before the traceparent, and a loss is told. */
    function expectOrderly({ added, kinds }) {
      for (const [name, value] of Object.entries(added)) {
        expect(`${WHOLE[name]},`.startsWith(`${value},`)).toBe(true);
        expect(added.traceparent).toBe(TRACEPARENT);
      }
      for (const [name, value] of Object.entries(FIELDS)) {
        const isTold = kinds.some((kind) => kind.endsWith(` ${name}`));
        expect([name, isTold]).toEqual([name, added[name] !== value]);
      }
    }

    test('the context keeps within 100 attributes, and 101 are refused', async () => {
      // Google's two names go on before the tracestate, and its traceparent first.
      for (const [free, used] of [0, 1, 2, 3, 4, 5].entries()) {
        const arrival = await deliver({ data, attributes: attributesOf(100 - free) });
        expectOrderly(arrival);
        expect(Object.keys(arrival.added)).toHaveLength(used);
      }
      const tooMany = { data, attributes: attributesOf(101) };
      const refusal = 'the number of attributes is 101, over the limit of 100';
      expect(await refusalOf(sendBare(tooMany))).toBe(refusal);
      expect(await refusalOf(send(CONTEXT, tooMany, listen().options))).toBe(refusal);
    });

    test('baggage of 1,024 bytes is whole, and one byte more costs nothing else', async () => {
      const baggageOf = (bytes) => 'a=1,long='.padEnd(bytes, 'x');
      const withBaggage = (bytes) => contextOf(TRACEPARENT, FIELDS.tracestate, baggageOf(bytes));
      expect(await deliver({ data }, withBaggage(1024))).toEqual({
        added: { ...WHOLE, baggage: baggageOf(1024) },
        kinds: [],
      });
      const { added, kinds } = await deliver({ data }, withBaggage(1025));
      expect({ ...added, baggage: FIELDS.baggage }).toEqual(WHOLE);
      expect([undefined, 'a=1']).toContain(added.baggage);
      expect(kinds).toEqual([expect.stringMatching(/ baggage$/)]);
    });

    test('the largest request arrives, and smaller ones have the context that fits', async () => {
      // The tags and lengths of the topic, the message and its data take 12 bytes.
      const topic = `projects/shop/topics/${rig.place.name}`;
      const largest = MAX_REQUEST_BYTES - topic.length - 12;
      const below = (room) => ({ data: Buffer.alloc(largest - room, 0xff) });
      const refusal = 'the size of the request is 10000001, over the limit of 10000000';
      expect(await refusalOf(sendBare(below(-1)))).toBe(refusal);
      expect(await refusalOf(send(CONTEXT, below(-1), listen().options))).toBe(refusal);

      const counts = [];
      for (const room of [0, 430, 550, 700]) {
        const arrival = await deliver(below(room));
        expectOrderly(arrival);
        counts.push(Object.keys(arrival.added).length);
      }
      expect(counts).toEqual([0, 1, expect.any(Number), 5]);
    }, 180_000);
  });

  test('a long baggage fails no neighbour in its batch, as it does on a bare client', async () => {
    const baggage = 'long='.padEnd(1025, 'x');
    const outcomes = async (topic, first) => {
      const settled = await Promise.allSettled([first(topic), topic.publishMessage({ data })]);
      return settled.map(({ status }) => status);
    };
    const byHand = (topic) => topic.publishMessage({ data, attributes: { baggage } });
    const traced = (topic) =>
      run(contextOf(TRACEPARENT, '', baggage), () => topic.publishMessage({ data }));

    expect(await outcomes(await rig.producer(), byHand)).toEqual(['rejected', 'rejected']);
    const wrapped = await rig.producer(listen().options);
    expect(await outcomes(wrapped, traced)).toEqual(['fulfilled', 'fulfilled']);
  });
}

withRig(pubsubDriver, caps, [plain]);
