// What a `ClientProxy` hands to its broker's client, and the context in which it is answered.
import { describe, expect, jest, test } from '@jest/globals';
import { Module } from '@nestjs/common';
import { current, run } from 'trace-carrier';
import { TraceCarrierModule } from 'trace-carrier/nestjs';
import { contextOf, OTHER_TRACEPARENT, TRACEPARENT } from '../../../support/values.js';
import { useWarnings } from '../../../support/warnings.js';
import { setUp, spans, traceparentOf } from '../opentelemetry/sdk.js';
import {
  ClientKafka,
  ClientMqtt,
  ClientNats,
  ClientRedis,
  ClientRMQ,
  start,
  turn,
} from './microservices.js';

const FIELDS = { traceparent: TRACEPARENT, tracestate: 'a=1', baggage: 'user=7' };
const CONTEXT = contextOf(...Object.values(FIELDS));
const OTHER_CONTEXT = contextOf(OTHER_TRACEPARENT);

const warnings = useWarnings();

async function provide(client, options?) {
  await start({ options, providers: [{ provide: 'client', useValue: client }] });
  return client;
}

/** Emits an event, and gives the headers of all that the broker's client has got. */
async function emit(client, context = CONTEXT) {
  run(context, () => client.emit('orders', 'hello'));
  await turn();
  return client.broker.sent;
}

describe.each([
  ['Kafka', ClientKafka],
  ['RabbitMQ', ClientRMQ],
  ['NATS', ClientNats],
  ['MQTT', ClientMqtt],
])('on %s', (_, Client) => {
  test("each event carries its own sender's context", async () => {
    const client = await provide(new Client());
    await emit(client);
    expect(await emit(client, OTHER_CONTEXT)).toEqual([FIELDS, { traceparent: OTHER_TRACEPARENT }]);
    expect(warnings).toEqual([]);
  });

  test('a request carries the context in which it is subscribed to', async () => {
    const client = await provide(new Client());
    const request = run(OTHER_CONTEXT, () => client.send('orders', 'hello'));
    run(CONTEXT, () => request.subscribe());
    await turn();
    expect(client.broker.sent).toEqual([FIELDS]);
  });

  test.each(['emit', 'send'])('%s has one span, which has the pattern', async (name) => {
    setUp();
    const client = await provide(new Client());
    client[name]('orders', 'hello').subscribe();
    await turn();
    expect(spans.map((span) => [span.name, span.attributes['nestjs.pattern']])).toEqual([
      ['send orders', 'orders'],
    ]);
    expect(client.broker.sent).toEqual([{ traceparent: traceparentOf(spans[0]) }]);
  });

  test("the module's options hold for a send", async () => {
    const client = await provide(new Client(), { baggage: false });
    expect(await emit(client)).toEqual([{ traceparent: TRACEPARENT, tracestate: 'a=1' }]);
  });
});

test.each([
  ['Kafka', ClientKafka],
  ['NATS', ClientNats],
  ['MQTT', ClientMqtt],
])('on %s, a client that was connected before the start is traced', async (_, Client) => {
  const client = new Client();
  await client.connect();
  expect(await emit(await provide(client))).toEqual([FIELDS]);
});

test.each([
  ['Kafka', ClientKafka],
  ['RabbitMQ', ClientRMQ],
  ['MQTT', ClientMqtt],
])('on %s, a reply continues a trace and starts none', async (_, Client) => {
  const client = await provide(new Client());
  const seen = [];
  client.onReply = () => void seen.push(current()?.traceparent);
  await client.connect();
  await client.broker.deliver('replies', { traceparent: TRACEPARENT });
  await client.broker.deliver('replies', {});
  expect(seen).toEqual([TRACEPARENT, undefined]);
});

test("a request's subscriber is told in its own context, and not in the socket's", async () => {
  const client = await provide(new ClientNats());
  const seen = [];
  const note = (value = 'complete') => seen.push([value, current()?.traceparent]);
  run(CONTEXT, () => client.send('orders', 'hello').subscribe({ next: note, complete: note }));
  await turn();
  run(OTHER_CONTEXT, () => {
    client.observers[0].next('reply');
    client.observers[0].complete();
  });
  expect(seen).toEqual([
    ['reply', TRACEPARENT],
    ['complete', TRACEPARENT],
  ]);
});

test('a pattern that is an object is on the span as JSON', async () => {
  setUp();
  (await provide(new ClientRMQ())).emit({ cmd: 'ship' }, 'hello');
  await turn();
  expect(spans.map(({ attributes }) => attributes['nestjs.pattern'])).toEqual(['{"cmd":"ship"}']);
});

test("an event from another module's onModuleInit is traced", async () => {
  const client = new ClientNats();
  class Early {
    onModuleInit() {
      return emit(client);
    }
  }
  Module({ providers: [{ provide: 'client', useValue: client }] })(Early);
  // eslint-disable-next-line @typescript-eslint/no-extraneous-class -- A Nest module is a class.
  class Feature {}
  Module({ imports: [Early] })(Feature);
  await start({ imports: [Feature] });
  expect(client.broker.sent).toEqual([FIELDS]);
});

test('MQTT 3.1.1 sends with no context, and warns once', async () => {
  const client = await provide(new ClientMqtt({ protocolVersion: 4 }));
  await emit(client);
  expect(await emit(client)).toEqual([undefined, undefined]);
  expect(warnings).toEqual([expect.stringContaining('protocolVersion: 5')]);
});

test('Redis clients are left as they are, with one warning', async () => {
  const clients = await provide([new ClientRedis(), new ClientRedis()]);
  expect(clients.map(({ send }) => send === ClientRedis.prototype.send)).toEqual([true, true]);
  expect(warnings).toEqual([expect.stringContaining('Redis transport cannot carry')]);
});

test('with enabled: false, an event has no context', async () => {
  expect(await emit(await provide(new ClientKafka(), { enabled: false }))).toEqual([undefined]);
});

test("the module's onEvent hears of a loss", async () => {
  const onEvent = jest.fn();
  const client = await provide(new ClientKafka(), { onEvent, maxTracestateBytes: 3 });
  await emit(client, contextOf(TRACEPARENT, 'a=1,b=2'));
  expect(onEvent.mock.calls).toMatchObject([[{ type: 'truncated', field: 'tracestate' }]]);
});

test.each([
  [{ bagage: false }, /bagage/],
  [{ mode: 'sideways' }, /mode/],
])('forRoot refuses %j at once, and names the mistake', (options, mistake) => {
  expect(() => TraceCarrierModule.forRoot(options)).toThrow(mistake);
});
