import { describe, expect, jest, test } from '@jest/globals';
import { SpanStatusCode } from '@opentelemetry/api';
import { current, run } from 'trace-carrier';
import { extract, inject, wrapClient, wrapHandler } from 'trace-carrier/pubsub';
import {
  CONTEXT,
  FIELDS,
  fieldsOf,
  OTHER_CONTEXT,
  OTHER_FIELDS,
  type Rig,
  withRig,
} from '../contract/rig.js';
import { recorded } from '../contract/settings.js';
import { outcomeOf } from '../contract/wrappers.js';
import { eventually } from '../support/clients.js';
import { listen, TRACEPARENT } from '../support/values.js';
import { openClient, pubsubDriver } from './pubsub-driver.js';

const { outgoing } = pubsubDriver;
const data = Buffer.from('{"id":1}');

withRig(pubsubDriver, (rig) => {
  describe('a publish', () => publishes(rig));
  describe('a subscription', () => subscriptions(rig));
  describe('a pushed message', () => pushes(rig));
  if (rig.setting.recordsSpans) describe("a listener's span", () => answers(rig));
});

function publishes(rig: Rig) {
  const topicWith = (options = {}, tracing = {}) =>
    wrapClient(openClient(rig.defer), tracing).topic(rig.place.name, options);

  test.each([
    ['publishMessage', (topic) => topic.publishMessage({ data })],
    ['publishMessage with json', (topic) => topic.publishMessage({ json: { id: 1 } })],
    ['an ordering key', (topic) => topic.publishMessage({ data, orderingKey: 'k' })],
    ['publish', (topic) => topic.publish(data)],
    ['publishJSON', (topic) => topic.publishJSON({ id: 1 })],
    [
      'flowControlled',
      async (topic) => {
        const flow = topic.flowControlled();
        await flow.publish({ data });
        return (await flow.all())[0];
      },
    ],
  ])('by %s carries the context, and gives the id', async (_, publish) => {
    const id = await run(CONTEXT, () => publish(topicWith({ messageOrdering: true })));
    const [message] = await rig.place.take(1);
    expect([message.id, message.data]).toEqual([id, data]);
    rig.expectContinued(pubsubDriver.read(message).headers, 'PRODUCER');
  });

  test.each([undefined, 'key'])(
    'that flow control holds back has its own context, with the ordering key %s',
    async (orderingKey) => {
      const flowControlOptions = { maxOutstandingMessages: 1, maxOutstandingBytes: 1000 };
      const topic = topicWith({ messageOrdering: true, flowControlOptions });
      const flow = topic.flowControlled();
      const publish = (body) => flow.publish({ ...outgoing(body), orderingKey });
      const waits = [run(CONTEXT, () => publish('a')), run(OTHER_CONTEXT, () => publish('b'))];
      expect(waits[1]).not.toBeNull();
      await Promise.all(waits);
      await flow.all();

      const [first, second] = await rig.wire(2);
      rig.expectContinued(first, 'PRODUCER');
      rig.expectContinued(second, 'PRODUCER', OTHER_FIELDS);
      expect(topic.publisher.flowControl.currentByteCount).toBe(0);
    },
  );

  test("calls back in its own sender's context, although the batch is shared", async () => {
    const topic = topicWith({ batching: { maxMessages: 3, maxMilliseconds: 10_000 } });
    const publish = () =>
      new Promise((resolve) => {
        topic.publishMessage({ data }, (error, id) => resolve([error, id, fieldsOf(current())]));
      });
    const senders = [CONTEXT, OTHER_CONTEXT, undefined];
    expect(await Promise.all(senders.map((context) => run(context, publish)))).toEqual(
      [FIELDS, OTHER_FIELDS, undefined].map((fields) => [null, expect.any(String), fields]),
    );
  });

  test('is traced on a topic that the client has created or looked up', async () => {
    const client = wrapClient(openClient(rig.defer));
    const [topic] = await client.topic(rig.place.name).get();
    await run(CONTEXT, () => topic.publishMessage({ data }));
    rig.expectContinued((await rig.wire())[0], 'PRODUCER');

    const [created] = await client.createTopic(`${rig.place.name}-new`);
    const [subscription] = await created.createSubscription(`${rig.place.name}-new`);
    rig.defer(() => subscription.close());
    const observer = rig.observer();
    subscription.on('message', (message) => observer.note(message).then(() => message.ack()));
    await run(CONTEXT, () => created.publishMessage(outgoing('a')));
    rig.expectContinued(rig.before((await observer.seen(1)).a, 'CONSUMER'), 'PRODUCER');
  });

  test.each([
    ['nothing in it', {}],
    ['no data and empty attributes', { attributes: {} }],
    ['data of no bytes', { data: Buffer.alloc(0) }],
    ['null for attributes', { data, attributes: null }],
    ['a number for data', { data: 7 }],
    ['a number for an attribute', { data, attributes: { count: 7 } }],
    ['no message at all', undefined],
  ])("with %s gets the bare client's error", async (_, message) => {
    const errorOf = async (topic, given) => {
      const outcome = await outcomeOf(() => run(CONTEXT, () => topic.publishMessage(given)));
      return Object.entries(outcome).map(([how, error]) => [how, error.message]);
    };
    const bare = await errorOf(await rig.producer(), message);
    expect(bare).toEqual([[expect.stringMatching(/threw|rejected/), expect.any(String)]]);
    expect(await errorOf(await rig.producer(listen().options), message)).toEqual(bare);
    if (message)
      expect(await errorOf(await rig.producer(), inject(CONTEXT, message))).toEqual(bare);
  });

  test('of attributes alone carries the context', async () => {
    await run(CONTEXT, () => topicWith().publishMessage({ attributes: { own: 'yes' } }));
    rig.expectContinued((await rig.wire())[0], 'PRODUCER', { ...FIELDS, own: 'yes' });
  });
}

function subscriptions(rig: Rig) {
  test.each([
    ['off', (subscription, listener) => subscription.off('message', listener)],
    ['removeAllListeners', (subscription) => subscription.removeAllListeners('message')],
  ])('closes its stream on %s', async (_, remove) => {
    const subscription = wrapClient(await rig.place.subscription());
    const listener = jest.fn((message) => message.ack());
    subscription.on('message', listener);
    expect(subscription.listeners('message')).toEqual([listener]);
    await rig.sendBare({ a: FIELDS });
    await eventually(() => listener.mock.calls.length);
    expect(subscription.isOpen).toBe(true);

    remove(subscription, listener);
    await eventually(() => !subscription.isOpen, 10_000);
  });

  test('calls a once listener in its context, and then closes its stream', async () => {
    const subscription = wrapClient(await rig.place.subscription());
    const observer = rig.observer();
    subscription.once('message', (message) => (message.ack(), observer.note(message)));
    await rig.sendBare({ a: FIELDS });
    rig.expectContinued((await observer.seen(1)).a, 'CONSUMER');
    expect(subscription.isOpen).toBe(false);
  });

  test("reads Google's names where the W3C names are absent", async () => {
    const google = { googclient_traceparent: TRACEPARENT, googclient_tracestate: 'a=1' };
    const seen = await rig.handled({ google, both: { ...google, ...OTHER_FIELDS } });
    rig.expectContinued(seen.google, 'CONSUMER', { traceparent: TRACEPARENT, tracestate: 'a=1' });
    rig.expectContinued(seen.both, 'CONSUMER', OTHER_FIELDS);
  });
}

function answers(rig: Rig) {
  /** Has `listener` get one message, and gives that message with its span. */
  async function deliver(listener, wrap = (subscription) => wrapClient(subscription)) {
    const spy = jest.fn(listener);
    const subscription = await rig.place.subscription();
    subscription.once('message', wrap(subscription) ? spy : wrapHandler(spy));
    subscription.on(
      'message',
      (message) => void (spy.mock.calls[0][0] === message || message.ack()),
    );
    await rig.sendBare({ a: FIELDS });
    const [message] = await eventually(() => spy.mock.calls[0]);
    return { message, subscription, span: recorded('CONSUMER')[0] };
  }
  const outcomeOfSpan = ({ ended, status, attributes }) => [
    ended,
    status.code,
    attributes['error.type'],
  ];
  const NACKED = [true, SpanStatusCode.ERROR, 'nack'];
  const ACKED = [true, SpanStatusCode.UNSET, undefined];

  test.each([
    ['at once', (message) => message.nack()],
    ['after a wait', (message) => new Promise(setImmediate).then(() => message.nack())],
    ['with a response', (message) => message.nackWithResponse()],
  ])('is marked by a nack %s', async (_, listener) => {
    const { span } = await deliver(listener);
    await eventually(() => span.ended);
    expect(outcomeOfSpan(span)).toEqual(NACKED);
    expect(span.attributes['trace_carrier.message.requeued']).toBe(true);
  });

  describe.each([
    ['wrapClient', undefined],
    ['wrapHandler', () => false],
  ])('under %s', (_, wrap) => {
    test.each([
      ['nack', NACKED],
      ['ack', ACKED],
    ])('waits for a late %s if the listener returns no promise', async (answer, expected) => {
      const { message, span } = await deliver(() => undefined, wrap);
      expect(span.ended).toBe(false);
      message[answer]();
      await eventually(() => span.ended);
      expect(outcomeOfSpan(span)).toEqual(expected);
    });

    test('takes a deadline of 0 for a nack, and any other for no answer', async () => {
      const { message, span } = await deliver(() => undefined, wrap);
      message.modAck(30);
      expect(span.ended).toBe(false);
      message.modAck(0);
      expect(outcomeOfSpan(span)).toEqual(NACKED);
    });
  });

  test('waits for the nack of one listener beside another that is async', async () => {
    const { message, span } = await deliver(async () => undefined);
    await new Promise(setImmediate);
    expect(span.ended).toBe(false);
    message.nack();
    expect(outcomeOfSpan(span)).toEqual(NACKED);
  });

  test('is not marked by a nack after an ack', async () => {
    const { span } = await deliver((message) => [message.ack(), message.nack()]);
    expect(outcomeOfSpan(span)).toEqual(ACKED);
  });

  test.each([
    ['a bare listener', (listener) => listener, wrapClient],
    ['a wrapped listener', wrapHandler, wrapClient],
    ['a wrapped listener on a bare subscription', wrapHandler, (bare) => bare],
  ])('of %s ends when the subscription closes without an answer', async (_, wrap, prepare) => {
    const subscription = prepare(await rig.place.subscription());
    subscription.on(
      'message',
      wrap(() => undefined),
    );
    await rig.sendBare({ a: FIELDS });
    const span = await eventually(() => recorded('CONSUMER')[0]);
    expect(span.ended).toBe(false);
    await subscription.close();
    await eventually(() => span.ended, 10_000);
  });
}

function pushes(rig: Rig) {
  const body = {
    message: { data: data.toString('base64'), attributes: FIELDS, messageId: '1' },
    subscription: 'projects/shop/subscriptions/billing',
  };

  const metadata = { 'x-goog-pubsub-message-id': '1', 'content-type': 'application/json' };
  const unwrapped = { ...metadata, ...FIELDS };
  const throughProxy = {
    ...unwrapped,
    traceparent: OTHER_FIELDS.traceparent,
    googclient_traceparent: FIELDS.traceparent,
  };

  test.each([
    ['a request with an unwrapped payload', { headers: unwrapped, body: data }],
    ['one whose payload has a message', { headers: unwrapped, body: { message: { id: 7 } } }],
    ['one of the Fetch API', new Request('http://127.0.0.1/', { headers: unwrapped })],
    ["one with a proxy's traceparent", { headers: throughProxy, body: data }],
    ['a push body', body],
    ['its message', body.message],
    ['an HTTP request', { method: 'POST', headers: OTHER_FIELDS, body }],
    ['a CloudEvent', { specversion: '1.0', id: '1', data: body }],
  ])('is read from %s', (_, given) => {
    const heard = listen();
    expect(fieldsOf(extract(given, heard.options))).toEqual(FIELDS);
    rig.expectContinued(wrapHandler(() => fieldsOf(current()), heard.options)(given), 'CONSUMER');
    expect(heard.events).toEqual([]);
  });

  test.each([
    ['an unparsed body', JSON.stringify(body)],
    ['a body whose message is null', { message: null }],
    ['a body whose message is text', { message: 'hello' }],
    ["another service's CloudEvent", { specversion: '1.0', data: { bucket: 'b' } }],
    ['a traceparent that is a number', { message: { attributes: { traceparent: 7 } } }],
  ])('is handled with an event when it is %s', (_, given) => {
    const heard = listen();
    expect(wrapHandler(() => 'handled', heard.options)(given)).toBe('handled');
    expect(heard.events).toHaveLength(1);
  });
}
