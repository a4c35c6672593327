import { afterEach, beforeAll, beforeEach, describe, expect, test } from '@jest/globals';
import { Baggage, inject, run, TraceContext } from 'trace-carrier';
import { listen } from '../support/values.js';
import { endpoints } from './endpoints.js';
import { INSTALL_TIMEOUT_MS } from './install.js';
import { go, java, js, python } from './peers.js';

const TRACESTATE = 'shop=t61:rc;x,acme@eu=00f067aa';
const BAGGAGE = { tenant: 'acme', note: 'Zoë,1+1=2;100%', city: 'San José' };

/** A new trace with tracestate and baggage. */
function newContext(flags) {
  const baggage = Object.entries(BAGGAGE).reduce(
    (all, [key, value]) => all.set(key, value),
    Baggage.parse(''),
  );
  const { traceId, spanId } = TraceContext.create();
  return TraceContext.parse(`00-${traceId}-${spanId}-${flags}`, TRACESTATE).withBaggage(baggage);
}

/**
 * `joins` is how the peer's consumer span refers to the sender. `flags` are those of the traces that
 * it is given: sampled and random, except for Go 1.41, which discards a context with both.
 */
const pairs = [
  { name: 'Python, pika', install: python, broker: 'rabbitmq', joins: 'parent' },
  { name: 'Python, kafka-python', install: python, broker: 'kafka', joins: 'parent' },
  { name: 'Python, boto3', install: python, broker: 'sqs', joins: 'link' },
  { name: 'Java, kafka-clients', install: java, broker: 'kafka', joins: 'parent' },
  { name: 'Go, franz-go', install: go, broker: 'kafka', joins: 'parent', flags: '01' },
  { name: 'JS, amqplib', install: js, broker: 'rabbitmq', joins: 'parent' },
  { name: 'JS, kafkajs', install: js, broker: 'kafka', joins: 'parent' },
  { name: 'JS, aws-sdk', install: js, broker: 'sqs', joins: 'link' },
];

describe.each(pairs)('OpenTelemetry $name', ({ install, broker, joins, flags = '03' }) => {
  let peer, ours, heard;

  beforeAll(async () => {
    peer = await install();
  }, INSTALL_TIMEOUT_MS);

  beforeEach(async () => {
    heard = listen();
    ours = await endpoints[broker](heard.options);
  });

  afterEach(() => ours.close());

  async function expectToContinue(action) {
    const origin = newContext(flags);
    const spans = await peer(broker, action, ours.destination, inject(origin, {}));
    // pika's blocking channel gives two nested spans. The inner one writes last and ends first.
    const producer = spans.find(({ kind }) => kind === 'PRODUCER');

    const { context } = await ours.receive();
    expect(context).toMatchObject({
      traceId: origin.traceId,
      spanId: producer.spanId,
      sampled: true,
    });
    expect(context.traceState.serialize()).toBe(TRACESTATE);
    // Python writes a space as "+", which in W3C Baggage is a plus sign.
    const city = install === python ? 'San+José' : BAGGAGE.city;
    expect(Object.fromEntries(context.baggage)).toEqual({ ...BAGGAGE, city });
    expect(heard.events).toEqual([]);
  }

  async function expectPeerToJoin({ traceId, spanId }) {
    const spans = await peer(broker, 'receive', ours.destination);
    const sender = { traceId, spanId, tracestate: TRACESTATE };
    const joined =
      joins === 'link'
        ? { links: [sender] }
        : { traceId, parentId: spanId, tracestate: TRACESTATE, baggage: BAGGAGE };
    expect(spans).toContainEqual(expect.objectContaining({ kind: 'CONSUMER', ...joined }));
    expect(heard.events).toEqual([]);
  }

  test("a handler runs in the context of the peer's producer span", () => expectToContinue('send'));

  test(`the peer's consumer span has the sender as its ${joins}`, async () => {
    const context = newContext(flags);
    await run(context, () => ours.send());
    await expectPeerToJoin(context);
  });

  test('the peer does not see the context in headers copied from a consumed message', async () => {
    const consumed = newContext(flags);
    const context = consumed.child();
    const copied = { traceparent: consumed.traceparent, tracestate: 'old=1', baggage: 'old=1' };
    await run(context, () => ours.send(copied));
    await expectPeerToJoin(context);
  });

  if (install === python && broker === 'kafka') {
    test('a handler runs in the last context when a retry appends one', () =>
      expectToContinue('resend'));
  }
});
