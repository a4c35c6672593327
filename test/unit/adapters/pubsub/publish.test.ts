// What a wrapped topic hands to the client, and what its caller hears back.
import { describe, expect, jest, test } from '@jest/globals';
import { current, run } from 'trace-carrier';
import { inject, wrapClient } from 'trace-carrier/pubsub';
import {
  contextOf,
  deepFreeze,
  listen,
  OTHER_TRACEPARENT,
  TRACEPARENT,
} from '../../../support/values.js';
import {
  messagingSpan,
  setUp,
  spans,
  summaryOf,
  traceparentOf,
} from '../../integrations/opentelemetry/sdk.js';
import { DATA, PubSub, Topic } from './client.js';

const CONTEXT = contextOf(TRACEPARENT, 'a=1', 'user=7');
const PARENTS = { traceparent: TRACEPARENT, googclient_traceparent: TRACEPARENT };
const STATES = { tracestate: 'a=1', googclient_tracestate: 'a=1' };
const WHOLE = { ...PARENTS, ...STATES, baggage: 'user=7' };

/** The message as the client's batch holds it. It takes the arguments of `inject`. */
function published(context, message, options?) {
  const topic = wrapClient(new PubSub(), options).topic('orders');
  run(context, () => topic.publishMessage(message));
  return topic.publisher.batch[0].message;
}

describe.each([
  ['a wrapped topic', published],
  ['inject', inject],
])('%s', (_, send) => {
  test("writes the context under the standard's names and under Google's", () => {
    expect(send(CONTEXT, { data: DATA, orderingKey: 'a' })).toEqual({
      data: DATA,
      orderingKey: 'a',
      attributes: WHOLE,
    });
  });

  test('takes a frozen message, keeps its attributes, and does not copy its data', () => {
    const sent = send(CONTEXT, deepFreeze({ data: DATA, attributes: { kind: 'order' } }));
    expect(sent.attributes).toEqual({ kind: 'order', ...WHOLE });
    expect(sent.data).toBe(DATA);
  });

  test("leaves nothing of a replaced context under Google's names", () => {
    const message = { data: DATA, attributes: { ...PARENTS, ...STATES } };
    const sent = send(contextOf(OTHER_TRACEPARENT), message, { existing: 'replace' });
    expect(sent.attributes).toEqual({
      traceparent: OTHER_TRACEPARENT,
      googclient_traceparent: OTHER_TRACEPARENT,
    });
  });

  test.each([
    [95, WHOLE, []],
    [96, { ...PARENTS, ...STATES }, ['dropped baggage']],
    [98, PARENTS, ['dropped tracestate', 'dropped baggage']],
    [99, { traceparent: TRACEPARENT }, ['dropped googclient_traceparent']],
    [100, {}, ['dropped traceparent']],
  ])('keeps a message that has %i attributes within 100', (length, added, losses) => {
    const own = Object.fromEntries(Array.from({ length }, (_, at) => [`own${at}`, 'x']));
    const { options, kinds } = listen();
    const sent = send(CONTEXT, { data: DATA, attributes: own }, options);
    expect(sent.attributes).toEqual({ ...own, ...added });
    expect(kinds()).toEqual(expect.arrayContaining(losses));
  });

  test('writes baggage of 1,024 bytes, and drops only the baggage if it has one more', () => {
    const { options, kinds } = listen();
    const baggageOf = (bytes) => 'long='.padEnd(bytes, 'x');
    const sentWith = (bytes) =>
      send(contextOf(TRACEPARENT, '', baggageOf(bytes)), { data: DATA }, options).attributes;
    expect(sentWith(1024)).toEqual({ ...PARENTS, baggage: baggageOf(1024) });
    expect(sentWith(1025)).toEqual(PARENTS);
    expect(kinds()).toEqual(['dropped baggage']);
  });

  test.each([
    [700, WHOLE],
    [500, { traceparent: TRACEPARENT }],
    [100, {}],
  ])('writes what fits beside data that is %i bytes short of 10 MB', (room, attributes) => {
    const sent = send(CONTEXT, { data: Buffer.alloc(10_000_000 - room) }, listen().options);
    expect(sent.attributes ?? {}).toEqual(attributes);
  });

  test.each([
    ['JSON', (text) => ({ json: { text } })],
    ['an ordering key', (orderingKey) => ({ data: DATA, orderingKey })],
    ['an attribute', (note) => ({ data: DATA, attributes: { note } })],
  ])('counts the bytes of %s against maxMessageBytes', (_, messageOf) => {
    const options = { ...listen().options, maxMessageBytes: 1200 };
    const sentWith = (text) => send(CONTEXT, messageOf(text), options).attributes?.traceparent;
    expect(sentWith('e'.repeat(400))).toBe(TRACEPARENT);
    expect(sentWith('é'.repeat(400))).toBeUndefined();
  });
});

test('an empty message gets no context, so that the client still refuses it', () => {
  expect(() => published(CONTEXT, {})).toThrow('at least one attribute');
  expect(inject(CONTEXT, { attributes: {} })).toEqual({ attributes: {} });
});

test('a message with attributes and no data gets the context', () => {
  const sent = published(CONTEXT, { attributes: { kind: 'ping' } });
  expect(sent.attributes).toEqual({ kind: 'ping', ...WHOLE });
});

test('a message from flow control is traced, and loses the size that was noted without a context', () => {
  const { publisher } = wrapClient(new Topic());
  run(CONTEXT, () => publisher.publishMessage(deepFreeze({ data: DATA, calculatedSize: 5 })));
  expect(publisher.batch[0].message).toEqual({ data: DATA, attributes: WHOLE });
});

test("the client's own tracing keeps its span, and does not write over the context", () => {
  const topic = new Topic();
  topic.publisher.getParentSpan = (message) => {
    message.attributes.googclient_traceparent = OTHER_TRACEPARENT;
    message.parentSpan = 'span';
  };
  wrapClient(topic);
  run(CONTEXT, () => topic.publishMessage({ data: DATA }));
  const [{ message }] = topic.publisher.batch;
  expect(message).toEqual({ data: DATA, attributes: WHOLE, parentSpan: 'span' });
});

test("each callback of a batch runs in its own sender's context", () => {
  const topic = wrapClient(new Topic());
  const heard = [];
  const callback = (...answer) => heard.push([current()?.traceparent, ...answer]);
  const publish = () => topic.publishMessage({ data: DATA }, callback);
  run(CONTEXT, publish);
  run(contextOf(OTHER_TRACEPARENT), publish);
  publish();
  run(CONTEXT, () => topic.publisher.answer());
  expect(heard).toEqual([
    [TRACEPARENT, null, 'id-0'],
    [OTHER_TRACEPARENT, null, 'id-1'],
    [undefined, null, 'id-2'],
  ]);
});

describe.each([
  ['a promise', (topic, hear) => topic.publishMessage({ data: DATA }).then(hear, hear)],
  [
    'a callback',
    (topic, hear) => topic.publishMessage({ data: DATA }, (error, id) => hear(error ?? id)),
  ],
])('the span of a publish with %s', (_, publish) => {
  test("is on the message, and ends with the service's id", async () => {
    setUp();
    const topic = wrapClient(new Topic());
    const hear = jest.fn();
    const publishing = publish(topic, hear);
    const traceparent = traceparentOf(spans[0]);
    expect(topic.publisher.batch[0].message.attributes).toEqual({
      traceparent,
      googclient_traceparent: traceparent,
    });
    await new Promise(setImmediate);
    expect(spans[0].ended).toBe(false);

    topic.publisher.answer();
    await publishing;
    expect(hear.mock.calls).toEqual([['id-0']]);
    expect(spans.map(summaryOf)).toEqual([
      messagingSpan('send', 'gcp_pubsub', 'orders', { 'messaging.message.id': 'id-0' }),
    ]);
  });

  test('fails with the error that the caller gets', async () => {
    setUp();
    const topic = wrapClient(new Topic());
    const [hear, error] = [jest.fn(), new RangeError('refused')];
    const publishing = publish(topic, hear);
    topic.publisher.answer(error);
    await publishing;
    expect(hear.mock.lastCall[0]).toBe(error);
    expect(spans.map(({ attributes }) => attributes['error.type'])).toEqual(['RangeError']);
  });
});
