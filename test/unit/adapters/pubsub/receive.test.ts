// The context and the span of a message that comes to a listener, or in a push request.
import { afterEach, describe, expect, jest, test } from '@jest/globals';
import { current, run } from 'trace-carrier';
import { extract, withMessage, wrapClient, wrapHandler } from 'trace-carrier/pubsub';
import { contextOf, OTHER_TRACEPARENT, SPAN_ID, TRACEPARENT } from '../../../support/values.js';
import {
  messagingSpan,
  parentOf,
  setUp,
  spans,
  summaryOf,
} from '../../integrations/opentelemetry/sdk.js';
import { deliver, PubSub, Subscription } from './client.js';

const TRACED = { traceparent: TRACEPARENT };

const turn = () => new Promise(setImmediate);
const outcomes = () =>
  spans.map(({ ended, attributes }) => (ended ? (attributes['error.type'] ?? 'ok') : 'open'));
const listening = (listener = () => {}, options?) =>
  wrapClient(new Subscription(), options).on('message', listener);

afterEach(() => void jest.useRealTimers());

describe('a listener', () => {
  test.each([
    ['a client', () => wrapClient(new PubSub()).subscription('billing')],
    ["a client's topic", () => wrapClient(new PubSub()).topic('orders').subscription('billing')],
    ['no client', () => wrapClient(new Subscription())],
  ])("on a subscription from %s runs in each message's context", (_, subscribe) => {
    const seen = [];
    const subscription = subscribe().on('message', () => void seen.push(current().traceparent));
    deliver(subscription, TRACED);
    deliver(subscription, { traceparent: OTHER_TRACEPARENT });
    expect(seen).toEqual([TRACEPARENT, OTHER_TRACEPARENT]);
  });

  test("continues a context that is only under Google's names", () => {
    const listener = jest.fn(current);
    const attributes = { googclient_traceparent: TRACEPARENT, googclient_tracestate: 'a=1' };
    deliver(listening(listener), attributes);
    const [{ value }] = listener.mock.results;
    expect([value.traceparent, String(value.traceState)]).toEqual([TRACEPARENT, 'a=1']);
  });

  test('does not inherit the context in which the client emits', () => {
    const listener = jest.fn(current);
    run(contextOf(), () => deliver(listening(listener, { startTraces: false }), {}));
    expect(listener.mock.results).toEqual([{ type: 'return', value: undefined }]);
  });

  test('stays in the list as it was given, so that it can be removed', () => {
    const listener = jest.fn();
    const subscription = listening(listener);
    expect(subscription.listeners('message')).toEqual([listener]);
    deliver(subscription.off('message', listener), TRACED);
    expect(listener).not.toHaveBeenCalled();
  });

  test('of another event has no span', () => {
    setUp();
    const [listener, error] = [jest.fn(), new Error('stream closed')];
    listening().on('error', listener).emit('error', error);
    expect(listener.mock.calls).toEqual([[error]]);
    expect(spans).toEqual([]);
  });
});

describe("a listener's span", () => {
  test("is named for the subscription, is the sender's child, and is shared by all listeners", () => {
    setUp();
    const subscription = listening().on('message', wrapHandler(jest.fn()));
    deliver(subscription, TRACED, { orderingKey: 'a', deliveryAttempt: 2 }).ack();
    expect(spans.map(parentOf)).toEqual([SPAN_ID]);
    expect(spans.map(summaryOf)).toEqual([
      messagingSpan('process', 'gcp_pubsub', 'billing', {
        'messaging.destination.subscription.name': 'billing',
        'messaging.message.id': 'id-7',
        'messaging.gcp_pubsub.message.ordering_key': 'a',
        'messaging.gcp_pubsub.message.delivery_attempt': 2,
        'trace_carrier.message.attempt': 2,
        'trace_carrier.message.redelivered': true,
      }),
    ]);
  });

  test.each([
    ['ack', [], 'ok'],
    ['ackWithResponse', [], 'ok'],
    ['nack', [], 'nack'],
    ['nackWithResponse', [], 'nack'],
    ['modAck', [0], 'nack'],
    ['modAckWithResponse', [0], 'nack'],
  ])('waits for %s with %j, and ends as %s', async (name, args, outcome) => {
    setUp();
    const message = deliver(listening(), TRACED);
    await turn();
    expect(outcomes()).toEqual(['open']);
    const response = await message[name](...args);
    expect(response).toBe(name.endsWith('WithResponse') ? 'SUCCESS' : undefined);
    expect(outcomes()).toEqual([outcome]);
  });

  test('stays open when the listener asks for more time', () => {
    setUp();
    const message = deliver(listening(), TRACED);
    message.modAck(60);
    expect(outcomes()).toEqual(['open']);
    message.ack();
    expect(outcomes()).toEqual(['ok']);
  });

  test.each([
    ['ack', 'ok'],
    ['nack', 'nack'],
  ])("lasts as long as the listener's promise, also after %s", async (name, outcome) => {
    setUp();
    let finish;
    const subscription = listening(() => new Promise((resolve) => (finish = resolve)));
    deliver(subscription, TRACED)[name]();
    await turn();
    expect(outcomes()).toEqual(['open']);
    finish();
    await turn();
    expect(outcomes()).toEqual([outcome]);
  });

  test('does not wait for a message that has been answered already', () => {
    setUp();
    deliver(listening(), TRACED, { _handled: true });
    expect(outcomes()).toEqual(['ok']);
  });

  test('ends when the subscription closes', () => {
    setUp();
    const subscription = listening();
    deliver(subscription, TRACED);
    expect(outcomes()).toEqual(['open']);
    subscription.close();
    expect(spans[0].ended).toBe(true);
  });

  test('fails after an hour with no answer', () => {
    jest.useFakeTimers();
    setUp();
    deliver(listening(), TRACED);
    jest.advanceTimersByTime(59 * 60_000);
    expect(outcomes()).toEqual(['open']);
    jest.advanceTimersByTime(2 * 60_000);
    expect(outcomes()).toEqual(['no_response']);
  });

  test('fails when the listener throws, and the client gets the error', () => {
    setUp();
    const subscription = listening(() => {
      throw new RangeError('no such order');
    });
    expect(() => deliver(subscription, TRACED)).toThrow('no such order');
    expect(outcomes()).toEqual(['RangeError']);
  });
});

describe('a push', () => {
  const subscription = 'projects/shop/subscriptions/billing';
  const bodyOf = (members = {}) => ({
    message: { data: 'aGk=', messageId: 'id-7', attributes: { ...TRACED }, ...members },
    subscription,
  });
  const headersOf = (attributes = TRACED) => ({
    'x-goog-pubsub-message-id': 'id-7',
    'x-goog-pubsub-subscription-name': subscription,
    ...attributes,
  });

  test.each([
    ['a body', bodyOf()],
    ['a request', { headers: { traceparent: OTHER_TRACEPARENT }, body: bodyOf() }],
    ['a CloudEvent', { specversion: '1.0', data: bodyOf() }],
    ['an unwrapped request', { headers: headersOf(), body: { message: { text: 'hi' } } }],
    ['an unwrapped request of the Fetch API', { headers: new Headers(headersOf()) }],
  ])('that is given as %s has one span, which waits for no ack', (_, push) => {
    setUp();
    const handler = wrapHandler((given) => withMessage(given, () => given));
    expect(handler(push)).toBe(push);
    expect(spans.map((span) => [span.name, parentOf(span)])).toEqual([
      ['process billing', SPAN_ID],
    ]);
    expect(spans[0].attributes['messaging.message.id']).toBe('id-7');
    expect(outcomes()).toEqual(['ok']);
  });

  test("that is unwrapped continues Google's traceparent, and not a load balancer's", () => {
    const attributes = { googclient_traceparent: TRACEPARENT, traceparent: OTHER_TRACEPARENT };
    expect(extract({ headers: headersOf(attributes) }).traceparent).toBe(TRACEPARENT);
  });

  test("gives its span the message's age, and the attempt that is beside the message", () => {
    jest.useFakeTimers({ now: Date.parse('2030-01-01T00:00:30Z') });
    setUp();
    const body = { ...bodyOf({ publishTime: '2030-01-01T00:00:00Z' }), deliveryAttempt: 3 };
    withMessage(body, () => {});
    expect(spans[0].attributes).toMatchObject({
      'trace_carrier.message.age': 30,
      'trace_carrier.message.attempt': 3,
    });
  });
});
