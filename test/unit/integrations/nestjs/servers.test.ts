// The context and the span in which a microservice's handler runs.
import { describe, expect, jest, test } from '@jest/globals';
import { Catch, UseFilters, UseGuards } from '@nestjs/common';
import { ExternalContextCreator, ModulesContainer } from '@nestjs/core';
import { Subject } from 'rxjs';
import { current, run } from 'trace-carrier';
import {
  contextOf,
  OTHER_TRACEPARENT,
  SPAN_ID,
  TRACE_ID,
  TRACEPARENT,
} from '../../../support/values.js';
import { useWarnings } from '../../../support/warnings.js';
import { parentOf, setUp, spans, traceparentOf } from '../opentelemetry/sdk.js';
import { ServerKafka, ServerMqtt, ServerNats, ServerRMQ, start, turn } from './microservices.js';

const warnings = useWarnings();

const outcomes = () =>
  spans.map(({ ended, attributes }) => (ended ? (attributes['error.type'] ?? 'ok') : 'open'));

/** Registers the server, then its handler for `orders`, and then starts it, as Nest does. */
async function listen(app, server, makeHandler) {
  app.get(ModulesContainer).addRpcTarget(server);
  server.getHandlers().set('orders', makeHandler());
  await server.listen();
  return server;
}

const serve = async (Server, handler, options?) =>
  listen(await start({ options }), new Server(), () => handler);

async function deliver(server, headers = { traceparent: TRACEPARENT }) {
  server.broker.deliver('orders', headers);
  await turn();
}

describe.each([
  ['Kafka', ServerKafka],
  ['RabbitMQ', ServerRMQ],
  ['NATS', ServerNats],
  ['MQTT', ServerMqtt],
])('on %s', (_, Server) => {
  test("handlers that overlap each stay in their own message's context", async () => {
    const seen = [];
    const server = await serve(Server, async () => {
      await turn();
      seen.push(current()?.traceparent);
    });
    await Promise.all([deliver(server), deliver(server, { traceparent: OTHER_TRACEPARENT })]);
    expect(seen).toEqual([TRACEPARENT, OTHER_TRACEPARENT]);
  });

  test("a handler runs in one span, which is the sender's child and has the pattern", async () => {
    setUp();
    const handler = jest.fn(() => current().traceparent);
    await deliver(await serve(Server, handler));
    expect(spans.map((span) => [span.name, parentOf(span)])).toEqual([['process orders', SPAN_ID]]);
    expect(spans[0].attributes['nestjs.pattern']).toBe('orders');
    expect(handler).toHaveReturnedWith(traceparentOf(spans[0]));
    expect(outcomes()).toEqual(['ok']);
  });

  test("the module's options hold for a handler", async () => {
    const handler = jest.fn(() => [current().traceId, String(current().baggage)]);
    const server = await serve(Server, handler, { baggage: ['user'] });
    await deliver(server, { traceparent: TRACEPARENT, baggage: 'user=7,secret=1' });
    expect(handler).toHaveReturnedWith([TRACE_ID, 'user=7']);
  });
});

test("a handler keeps Nest's properties, and gets its arguments", async () => {
  const handler = Object.assign(jest.fn(), { isEventHandler: true, extras: { queue: 'a' } });
  const traced = (await serve(ServerKafka, handler)).getHandlers().get('orders');
  expect([traced.isEventHandler, traced.extras]).toEqual([true, { queue: 'a' }]);
  traced('data', 'context');
  expect(handler.mock.calls).toEqual([['data', 'context']]);
});

describe('an Observable that a handler returns', () => {
  test.each([
    ['completes', (stream) => stream.complete(), 'ok'],
    ['fails', (stream) => stream.error(new RangeError('no such order')), 'RangeError'],
    ['is unsubscribed from', (_stream, server) => server.subscription.unsubscribe(), 'ok'],
  ])('keeps the span open until it %s', async (_, end, outcome) => {
    setUp();
    const stream = new Subject();
    const server = await serve(ServerKafka, async () => stream);
    await deliver(server);
    stream.next(1);
    expect(outcomes()).toEqual(['open']);
    end(stream, server);
    expect(outcomes()).toEqual([outcome]);
    expect(stream.observed).toBe(false);
  });

  test("tells the server of an error in the message's context, and not in its source's", async () => {
    const stream = new Subject();
    const server = await serve(ServerKafka, () => stream);
    server.errors = { push: jest.fn((error) => [error, current()?.traceparent]) };
    await deliver(server);
    run(contextOf(OTHER_TRACEPARENT), () => stream.error('refused'));
    expect(server.errors.push).toHaveReturnedWith(['refused', TRACEPARENT]);
  });
});

describe('an error', () => {
  const error = new RangeError('no such order');
  function fail() {
    throw error;
  }

  test.each([
    ['throws', fail],
    ['rejects with', async () => fail()],
  ])('that a handler %s fails the span, and reaches the server', async (_, handler) => {
    setUp();
    const server = await serve(ServerKafka, handler);
    await deliver(server);
    expect(outcomes()).toEqual(['RangeError']);
    expect(server.errors).toHaveLength(1);
    expect(server.errors[0]).toBe(error);
  });

  test.each([
    ['a handler', fail, () => true],
    ['a guard', () => {}, fail],
  ])('of %s fails the span, though a filter replaces it', async (_, work, canActivate) => {
    setUp();
    class Filter {
      catch = jest.fn(() => 'an apology');
    }
    class Controller {
      handle() {
        return work();
      }
    }
    const filter = new Filter();
    const method = Object.getOwnPropertyDescriptor(Controller.prototype, 'handle');
    Catch()(Filter);
    UseFilters(filter)(Controller.prototype, 'handle', method);
    UseGuards({ canActivate })(Controller.prototype, 'handle', method);
    // This is the mark that `@EventPattern` leaves.
    Reflect.defineMetadata('microservices:pattern', ['orders'], method.value);

    // Nest's core puts guards and filters around a method as its microservices package does.
    const app = await start({ controllers: [Controller] });
    const server = await listen(app, new ServerKafka(), () =>
      app.get(ExternalContextCreator).create(app.get(Controller), method.value, 'handle'),
    );
    await deliver(server);
    expect(filter.catch.mock.calls.map(([caught]) => caught)).toEqual([error]);
    expect(server.errors).toEqual([]);
    expect(outcomes()).toEqual(['RangeError']);
  });
});

test("with mode: 'restart', a handler runs in a new trace", async () => {
  const handler = jest.fn(() => current().traceId);
  await deliver(await serve(ServerKafka, handler, { mode: 'restart' }));
  expect(handler).toHaveReturnedWith(expect.stringMatching(/^[\da-f]{32}$/));
  expect(handler).not.toHaveReturnedWith(TRACE_ID);
});

test('with enabled: false, a handler runs with no context and no span', async () => {
  setUp();
  const handler = jest.fn(current);
  await deliver(await serve(ServerKafka, handler, { enabled: false }));
  expect(handler.mock.results).toEqual([{ type: 'return', value: undefined }]);
  expect(spans).toEqual([]);
});

test('a server that lacks a method is left as it is, with a warning that names the method', async () => {
  const server = Object.assign(new ServerKafka(), { handleMessage: undefined });
  const handler = () => {};
  await listen(await start(), server, () => handler);
  expect(server.getHandlers().get('orders')).toBe(handler);
  expect(warnings).toEqual([expect.stringContaining('no handleMessage on ServerKafka')]);
});
