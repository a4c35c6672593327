// Whether the cost of a message depends on the size of its batch or of its body. The producer here
// sends nothing, so that the library's own work is all that is timed.
import assert from 'node:assert/strict';
import { run, TraceContext } from 'trace-carrier';
import * as amqplib from 'trace-carrier/amqplib';
import * as kafkajs from 'trace-carrier/kafkajs';
import * as sqs from 'trace-carrier/sqs';
import { publish, rounded } from './support/report.js';
import { timeInTurns } from './support/time.js';

const context = TraceContext.create();
const echo = <T>(...args: T[]): T[] => args;
const producer = kafkajs.wrapProducer({ send: echo<object>, sendBatch: echo });
const channel = amqplib.wrapChannel({ publish: echo, sendToQueue: echo<unknown>, consume: echo });

/** `workFor` gives a function that traces `messagesIn(size)` messages and returns them. */
async function across(
  work: string,
  sizes: number[],
  messagesIn: (size: number) => number,
  workFor: (size: number) => () => unknown,
): Promise<object[]> {
  const contestants = sizes.map((size): [string, () => unknown] => {
    const send = workFor(size);
    const traced = (): unknown => run(context, send);
    assert.equal(JSON.stringify(traced()).split(context.traceparent).length - 1, messagesIn(size));
    return [`${size}`, traced];
  });
  const times = await timeInTurns(Object.fromEntries(contestants));
  const each = sizes.map((size) => (times[size] ?? NaN) / messagesIn(size));
  return each.map((nanos, index) => ({
    work,
    size: sizes[index],
    'ns a message': rounded(nanos),
    'of the first': rounded(nanos / (each[0] ?? NaN), 2),
  }));
}

/** Text that is not ASCII, whose size in bytes could only be found by going through it. */
const byBody = (work: string, send: (body: string, bytes: Buffer) => unknown): Promise<object[]> =>
  across(
    `${work}, body bytes`,
    [1000, 100_000],
    () => 1,
    (size) => {
      const body = 'é'.repeat(size / 2);
      const bytes = Buffer.from(body);
      return () => send(body, bytes);
    },
  );

publish('scale', [
  ...(await across('kafkajs, messages in a batch', [10, 100, 1000, 10_000], Number, (length) => {
    const messages = Array.from({ length }, () => ({ value: Buffer.alloc(256) }));
    return () => producer.send({ topic: 't', messages });
  })),
  ...(await byBody('kafkajs', (value) => producer.send({ topic: 't', messages: [{ value }] }))),
  ...(await byBody('amqplib', (_, bytes) => channel.sendToQueue('q', bytes))),
  ...(await byBody('sqs', (MessageBody) => sqs.inject(context, { MessageBody }))),
]);
