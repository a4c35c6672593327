import { describe, expect, jest, test } from '@jest/globals';
import { EventEmitter } from 'node:events';
import { configure, current, run } from 'trace-carrier';
import { extract, wrapClient, wrapHandler } from 'trace-carrier/mqtt';
import { CONTEXT, FIELDS, fieldsOf, OTHER_CONTEXT } from '../../../contract/rig.js';
import { contextOf, listen } from '../../../support/values.js';
import { useWarnings } from '../../../support/warnings.js';
import { deliver, offlineClient } from './client.js';

const warnings = useWarnings();

describe('the listeners of a wrapped client', () => {
  const ADDERS = ['on', 'addListener', 'prependListener', 'once', 'prependOnceListener'];
  const cases = ADDERS.flatMap((add) => [
    [add, 'before'],
    [add, 'after'],
  ]);

  function clientWith(listener, add, when) {
    const client = offlineClient();
    if (when === 'after') wrapClient(client);
    client[add]('message', listener);
    return when === 'before' ? wrapClient(client) : client;
  }

  test.each(cases)('run in the context when added by %s %s the wrap', (add, when) => {
    const listener = jest.fn(() => fieldsOf(current()));
    const client = clientWith(listener, add, when);
    const isOnce = /once/i.test(add);

    expect([deliver(client), deliver(client)]).toEqual([true, !isOnce]);
    const contexts = listener.mock.results.map(({ value }) => value);
    expect(contexts).toEqual(isOnce ? [FIELDS] : [FIELDS, FIELDS]);
    expect(listener.mock.contexts[0]).toBe(client);
    expect(listener.mock.calls[0]).toHaveLength(3);
  });

  test.each(cases)('are listed and removed as themselves when added by %s %s it', (add, when) => {
    for (const remove of ['off', 'removeListener']) {
      const listener = jest.fn();
      const client = clientWith(listener, add, when);
      expect(client.listeners('message')).toEqual([listener]);
      client[remove]('message', listener);
      expect(deliver(client)).toBe(false);
      expect(listener).not.toHaveBeenCalled();
    }
  });

  test('run in order, and one that throws stops the rest, as on a bare client', () => {
    const error = new Error('the very one');
    for (const client of [offlineClient(), wrapClient(offlineClient())]) {
      const order = [];
      client.on('message', () => {
        order.push('second');
        throw error;
      });
      client.on('message', () => order.push('third'));
      client.prependListener('message', () => order.push('first'));
      expect(() => deliver(client)).toThrow(error);
      expect(order).toEqual(['first', 'second']);
    }
  });

  test('of other events keep the context that they are called in', () => {
    const client = wrapClient(offlineClient());
    const listener = jest.fn(current);
    client.on('reconnect', listener);
    run(OTHER_CONTEXT, () => client.emit('reconnect'));
    expect(listener).toHaveReturnedWith(OTHER_CONTEXT);
    expect(() => client.emit('error', new Error('unheard'))).toThrow('unheard');
  });

  test('get one event for a repeated traceparent that cannot be read', () => {
    const heard = listen();
    const listener = jest.fn();
    const client = wrapClient(offlineClient(), heard.options);
    client.on('message', listener).on('message', listener);
    deliver(client, { traceparent: ['junk', 'more junk'] });
    expect(listener).toHaveBeenCalledTimes(2);
    expect(heard.kinds()).toEqual(['invalid traceparent']);
  });
});

describe('a publish', () => {
  test.each([
    ['an event listener', listen()],
    ['no event listener', undefined],
  ])('on MQTT 3.1.1 is passed on as it came, and with %s warns once', (_, heard) => {
    const client = offlineClient({ protocolVersion: 4 });
    const publish = jest.spyOn(client, 'publish');
    wrapClient(client, heard?.options);

    const options = { retain: true };
    run(contextOf(), () => client.publish('a', 'x', options).publish('b', 'y'));

    expect(publish.mock.calls[0][2]).toBe(options);
    expect(publish.mock.calls[1]).toEqual(['b', 'y']);
    expect(warnings).toEqual([expect.stringContaining('protocolVersion: 5')]);
    if (heard) expect(heard.kinds()).toEqual(Array(2).fill('dropped traceparent'));
  });

  test('on MQTT 3.1.1 with no context to carry does not warn', () => {
    const heard = listen();
    const client = offlineClient({ protocolVersion: 4 });
    wrapClient(client, { startTraces: false, ...heard.options }).publish('a', 'x');
    expect([warnings, heard.events]).toEqual([[], []]);
  });

  test("calls cbStorePut in the caller's context", () => {
    const waiting = [];
    const outgoingStore = { put: (_packet, done) => waiting.push(done) };
    const client = wrapClient(offlineClient({ outgoingStore }));
    const cbStorePut = jest.fn(current);
    run(CONTEXT, () => client.publish('a', 'x', { qos: 1, cbStorePut }));
    run(OTHER_CONTEXT, waiting[0]);
    expect(cbStorePut).toHaveReturnedWith(CONTEXT);
  });

  test('by alias alone is measured with the topic that the alias stands for', () => {
    const topic = 't'.repeat(100);
    const maxMessageBytes = jest.fn(() => 150);
    const publish = jest.fn();
    const topicAliasSend = { getTopicByAlias: (alias) => ({ 7: topic })[alias] };
    const client = wrapClient(
      { publish, topicAliasSend },
      { maxMessageBytes, ...listen().options },
    );

    run(contextOf(), () => client.publish('', 'x', { properties: { topicAlias: 7 } }));

    expect(maxMessageBytes).toHaveBeenCalledWith(topic);
    expect(publish.mock.calls).toEqual([['', 'x', { properties: { topicAlias: 7 } }]]);
  });
});

test.each(['the option', 'configure'])('with enabled off by %s, all passes as it came', (way) => {
  const client = offlineClient();
  const [publish, publishAsync] = ['publish', 'publishAsync'].map((name) =>
    jest.spyOn(client, name),
  );
  wrapClient(client, way === 'the option' ? { enabled: false } : {});
  const undo = configure(way === 'configure' ? { enabled: false } : {});
  const listeners = [jest.fn(current), jest.fn(current)];
  const args = ['a', 'x', { properties: { userProperties: {} }, cbStorePut() {} }, () => undefined];
  try {
    client.on('message', listeners[0]).on('message', wrapHandler(listeners[1]));
    run(OTHER_CONTEXT, () => {
      client.publish(...args);
      void client.publishAsync(...args.slice(0, 3));
      deliver(client);
    });
  } finally {
    undo();
  }
  args.forEach((argument, at) => expect(publish.mock.calls[0][at]).toBe(argument));
  expect(publishAsync.mock.calls[0][2]).toBe(args[2]);
  for (const listener of listeners) expect(listener).toHaveReturnedWith(OTHER_CONTEXT);
});

describe("a user's mock", () => {
  test.each(['publish', 'publishAsync'])(
    'with only %s stays a spy, and gets the context',
    (name) => {
      const mock = wrapClient({ [name]: jest.fn(() => 'answer') });
      expect(run(CONTEXT, () => mock[name]('a', 'x'))).toBe('answer');
      expect(mock[name]).toHaveBeenCalledWith('a', 'x', { properties: { userProperties: FIELDS } });
      expect(Object.keys(mock)).toEqual([name]);
    },
  );

  test('that is an EventEmitter may emit a message with no packet', () => {
    const heard = listen();
    const mock = wrapClient(Object.assign(new EventEmitter(), { publish() {} }), heard.options);
    const listener = jest.fn(() => current().traceId);
    mock.on('message', listener).emit('message', 'a', 'x');
    expect(listener.mock.calls).toEqual([['a', 'x']]);
    expect(listener).toHaveReturnedWith(expect.stringMatching(/^[0-9a-f]{32}$/));
    expect(heard.events).toEqual([]);
  });

  test('with a spy on emit still sees each message', () => {
    const client = offlineClient();
    const emit = jest.spyOn(client, 'emit');
    const listener = jest.fn(() => fieldsOf(current()));
    expect(deliver(wrapClient(client).on('message', listener))).toBe(true);
    expect(emit.mock.calls.map(([event]) => event)).toEqual(['message']);
    expect(listener).toHaveReturnedWith(FIELDS);
  });
});

test('a topic or a payload in place of the packet gives an event and one warning', () => {
  const heard = listen();
  expect(extract(Buffer.from('hello'), heard.options)).toBeUndefined();
  expect(wrapHandler(() => 'handled', heard.options)('orders', Buffer.from('x'))).toBe('handled');
  expect(heard.kinds()).toEqual(['error message', 'error message']);
  expect(warnings).toEqual([expect.stringContaining('third argument')]);
});

test('a client that is not awaited, or is no client, is refused at once', () => {
  expect(() => wrapClient(Promise.resolve())).toThrow(/awaited/);
  expect(() => wrapClient({})).toThrow(/publish/);
});
