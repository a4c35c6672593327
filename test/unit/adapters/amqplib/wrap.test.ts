// Channels as users' own tests make them, and mistakes that users make.
import { afterEach, describe, expect, jest, test } from '@jest/globals';
import { EventEmitter } from 'node:events';
import { current, run } from 'trace-carrier';
import { extract, withMessage, wrapChannel } from 'trace-carrier/amqplib';
import { useOpenTelemetry } from 'trace-carrier/opentelemetry';
import { shared } from '../../../../src/runtime/shared.js';
import { contextOf, listen, OTHER_TRACEPARENT, TRACEPARENT } from '../../../support/values.js';

const BODY = Buffer.from('hello');
const headers = { traceparent: TRACEPARENT };
const delivery = () => ({
  content: BODY,
  fields: { deliveryTag: 1 },
  properties: { headers: { ...headers } },
});

afterEach(() => jest.restoreAllMocks());

describe('a mock', () => {
  test('with only sendToQueue gains no method, and its spy still answers', () => {
    const channel = wrapChannel({ sendToQueue: jest.fn().mockReturnValue(true) });
    expect(run(contextOf(), () => channel.sendToQueue('q', BODY))).toBe(true);
    expect(channel.sendToQueue).toHaveBeenCalledWith('q', BODY, { headers });
    expect(Object.keys(channel)).toEqual(['sendToQueue']);
  });

  test.each(['ack', 'ackAll', 'nack', 'nackAll', 'reject', 'get'])(
    'with only %s gets its arguments as they were given, and returns what it likes',
    (name) => {
      const channel = wrapChannel({ [name]: jest.fn().mockReturnValue('answer') });
      expect([channel[name](), channel[name]({}, true)]).toEqual(['answer', 'answer']);
      expect(channel[name].mock.calls).toEqual([[], [{}, true]]);
    },
  );

  test("with only consume runs a handler in the message's context, and gives its result", async () => {
    const channel = wrapChannel({ consume: jest.fn() });
    channel.consume('q', async () => current().traceparent);
    expect(channel.consume).toHaveBeenCalledWith('q', expect.any(Function));
    const [[, deliver]] = channel.consume.mock.calls;
    expect(await deliver({ properties: { headers } })).toBe(TRACEPARENT);
  });

  test("whose get answers at once passes on the channel's options", () => {
    const channel = wrapChannel({ get: delivery }, { mode: 'restart' });
    expect(extract(channel.get('q'))).toBeUndefined();
  });

  test('that delivers inside sendToQueue has what the handler publishes traced anew', () => {
    const other = contextOf(OTHER_TRACEPARENT);
    const channel = wrapChannel({
      publish: jest.fn(),
      sendToQueue: () => run(other, () => channel.publish('', 'q', BODY)),
    });
    run(contextOf(), () => channel.sendToQueue('q', BODY));
    const traced = { headers: { traceparent: OTHER_TRACEPARENT } };
    expect(channel.publish.mock.calls).toEqual([['', 'q', BODY, traced]]);
  });

  test('with no method of a channel, such as the connection, is refused and left alone', () => {
    const connection = Object.assign(new EventEmitter(), { createChannel() {} });
    expect(() => wrapChannel(connection)).toThrow(/publish or sendToQueue or consume or get/);
    expect(Object.hasOwn(connection, 'emit')).toBe(false);
  });
});

describe('with enabled: false', () => {
  const [options, callback] = [{ persistent: true }, () => {}];

  test.each([
    ['publish', ['', 'q', BODY, options, callback]],
    ['publish', ['', 'q', BODY]],
    ['sendToQueue', ['q', BODY, options, callback]],
    ['get', ['q', options, callback]],
  ])('%s has the very arguments and result', (name, args) => {
    const result = Promise.resolve();
    const mock = { [name]: jest.fn(() => result), waitForConfirms() {} };
    const channel = wrapChannel(mock, { enabled: false });
    expect(run(contextOf(), () => channel[name](...args))).toBe(result);
    const [given] = channel[name].mock.calls;
    expect(given.map((each, at) => each === args[at])).toEqual(args.map(() => true));
  });

  test('a handler and a return listener stay in the context in which they are called', () => {
    const mock = Object.assign(new EventEmitter(), { consume: jest.fn() });
    const channel = wrapChannel(mock, { enabled: false });
    const seen = [];
    const note = () => seen.push(current().traceparent);
    channel.on('return', note).consume('q', note, options, callback);
    const [[, deliver, , given]] = channel.consume.mock.calls;

    run(contextOf(OTHER_TRACEPARENT), () => {
      deliver(delivery());
      channel.emit('return', delivery());
    });
    expect(seen).toEqual([OTHER_TRACEPARENT, OTHER_TRACEPARENT]);
    expect(given).toBe(callback);
  });
});

describe('in place of a message', () => {
  test.each([
    ['its properties', delivery().properties],
    ['a list of one', [delivery()]],
  ])('%s is read', (_, given) => {
    expect(withMessage(given, current).traceparent).toBe(TRACEPARENT);
  });

  test.each([
    ['its content', BODY],
    ['a list of two', [delivery(), delivery()]],
  ])('%s gives an event each time, and one warning', (_, given) => {
    shared.warned.clear();
    const warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
    const { options, kinds } = listen();
    expect(extract(given, options)).toBeUndefined();
    withMessage(given, current, options);
    expect(kinds()).toEqual(['error message', 'error message']);
    expect(warn.mock.calls.map(([text]) => text)).toEqual([expect.stringMatching(/Pass each/)]);
  });
});

test("with the bridge on, a handler's lazy promise is neither run nor replaced", () => {
  class LazyPromise extends Promise {}
  const lazy = Object.assign(new LazyPromise(() => {}), { then: jest.fn() });
  const channel = wrapChannel({ consume: (_, handler) => handler(delivery()) });
  const undo = useOpenTelemetry();
  const result = channel.consume('q', () => lazy);
  undo();
  expect(result === lazy).toBe(true);
  expect(lazy.then).not.toHaveBeenCalled();
});
