// Memory over a million messages. They go from each adapter's producer straight to its handler, so
// that whatever stays on the heap is the library's.
import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import { Baggage, current, run, TraceContext, TraceState } from 'trace-carrier';
import * as amqplib from 'trace-carrier/amqplib';
import * as bullmq from 'trace-carrier/bullmq';
import * as kafkajs from 'trace-carrier/kafkajs';
import * as mqtt from 'trace-carrier/mqtt';
import * as nats from 'trace-carrier/nats';
import * as sqs from 'trace-carrier/sqs';
import { publish } from './support/report.js';

const MAX_GROWTH = 1_000_000;
const KEPT = 200;
const LARGE_BODY = 1_000_000;

type Handler = (message: object) => Promise<TraceContext | undefined>;
/** Sends a body under the active context, and gives the context that its handler ran in. */
type Trip = (body: string) => ReturnType<Handler>;

const options = { mode: 'participate', onEvent: (): void => undefined } as const;
const unused = (): void => undefined;
let watched: WeakRef<object>[] | undefined;

const handler: Handler = async (message) => {
  watched?.push(new WeakRef(message));
  await Promise.resolve();
  return current();
};

const onAmqp = amqplib.wrapHandler<ReturnType<Handler>, [amqplib.AmqpMessage]>(handler, options);
const sendToQueue = (_: string, content: Buffer, properties = {}): ReturnType<Handler> =>
  onAmqp({ content, properties });
const channel = amqplib.wrapChannel({ sendToQueue, publish: unused, consume: unused }, options);

const send = (record: { topic: string; messages: [kafkajs.KafkaMessage] }): ReturnType<Handler> =>
  kafkajs.withMessage(record.messages[0], () => handler(record.messages[0]), options);
const producer = kafkajs.wrapProducer({ send, sendBatch: unused }, options);

const onSqs = sqs.wrapHandler<ReturnType<Handler>, [sqs.SqsMessage]>(handler, options);

const TRIPS: Record<string, Trip> = {
  amqplib: (body) => channel.sendToQueue('q', Buffer.from(body)),
  kafkajs: (value) => producer.send({ topic: 't', messages: [{ value }] }),
  sqs: (MessageBody) => onSqs(sqs.inject(current(), { MessageBody }, options)),
  'sqs in an SNS envelope'(Message) {
    const MessageAttributes = { traceparent: { Type: 'String', Value: current()?.traceparent } };
    return onSqs({ Body: JSON.stringify({ Type: 'Notification', Message, MessageAttributes }) });
  },
  nats(data) {
    const message = nats.inject(current(), { data }, options);
    return nats.withMessage(message, () => handler(message), options);
  },
  bullmq(data) {
    const job = { data, opts: bullmq.inject(current(), {}, options) };
    return bullmq.withMessage(job, () => handler(job), options);
  },
  mqtt(payload) {
    const packet = { payload, ...mqtt.inject(current(), {}, options) };
    return mqtt.withMessage(packet, () => handler(packet), options);
  },
};

/** Every message has its own trace, tracestate and baggage, so that any cache would grow. */
async function travel(trip: Trip, body: string): Promise<TraceContext> {
  const root = TraceContext.create();
  const sent = root
    .child({ traceState: TraceState.parse(`k${root.spanId}=1`) })
    .withBaggage(Baggage.parse(`id=${root.spanId}`));
  const handled = await run(sent, () => trip(body));
  assert(handled?.traceId === sent.traceId);
  return handled;
}

async function heapAfterCollection(): Promise<number> {
  // A WeakRef holds its target until the end of the current turn.
  await setImmediate();
  assert(globalThis.gc, 'run with --expose-gc');
  globalThis.gc();
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

async function soak(path: string, trip: Trip): Promise<object> {
  let early = 0;
  for (let count = 1; count <= 1_000_000; count++) {
    await travel(trip, 'body');
    if (count === 100_000) early = await heapAfterCollection();
  }
  const late = await heapAfterCollection();

  watched = [];
  const kept: TraceContext[] = [];
  while (kept.length < KEPT) kept.push(await travel(trip, `${kept.length}`.padEnd(LARGE_BODY)));
  const held = (await heapAfterCollection()) - late;
  const alive = watched.filter((message) => message.deref()).length;
  watched = undefined;

  // A slice of a string would keep a body alive without its message.
  if (late - early >= MAX_GROWTH || alive > 0 || held > 5 * LARGE_BODY) process.exitCode = 1;
  return {
    path,
    'heap growth, bytes': late - early,
    'contexts kept': kept.length,
    'their messages alive': alive,
    'bytes that they hold': held,
  };
}

const rows: object[] = [];
for (const [path, trip] of Object.entries(TRIPS)) rows.push(await soak(path, trip));
publish('soak', rows);
