// The three brokers: their caps, and stand-ins for their clients that record what they are given.
import {
  ReceiveMessageCommand,
  SendMessageBatchCommand,
  SendMessageCommand,
} from '@aws-sdk/client-sqs';
import encodeRecord from 'kafkajs/src/protocol/recordBatch/record/v0/index.js';
import { mapValues } from '../../contract/driver.js';
import type { Scenario } from './arbitraries.js';
import { type Headers, without } from './headers.js';

export interface Message {
  body: string;
  headers: Headers;
}

export interface Cap {
  name: string;
  limit: number;
  /** How much of the limit the library may leave unused. */
  margin?: number;
  sizeOf(messages: Message[]): number;
}

type CapName = Scenario['near']['cap'] | undefined;

export interface Broker {
  mostInOneSend: number;
  /** The sizes that a send is brought near, and whether its messages count together. */
  lines: Record<NonNullable<CapName>, { bytes: number; isShared: boolean }>;
  /** The bytes that count toward those lines. */
  sizeOf(messages: Message[]): number;
  pad(message: Message, bytes: number): Message;
  /** The caps that hold for a send, judged from its messages as they are given. */
  capsFor(given: Message[], cap: CapName): Cap[];
  /** The option that tells the library of the `told` cap. */
  telling: object;
  /** The headers, without what this broker has no way to carry. */
  carriable(headers: Headers): Headers;

  /** The arguments of the client's method that sends these messages. */
  argumentsFor(messages: Message[]): unknown[];
  /** Takes such arguments apart. `rest` is all that is neither a body nor a header. */
  readArguments(args): { messages: Message[]; rest: unknown };
  /** Wraps a client whose method for sending is `record`, and returns the wrapped method. */
  wrapSend(
    adapter,
    record: (...args) => unknown,
    options: object,
    cap: CapName,
  ): (...args) => unknown;

  /** A message as the client receives it. */
  received(message: Message): object;
  /** The body of a message, sent or received, as a `mode` function is given it. */
  bodyOf(message): string;
  /** Has a wrapped client give all the messages to the handler at once. */
  deliver(
    adapter,
    messages: object[],
    handler,
    isBatch: boolean,
    options: object,
  ): Promise<unknown>;
  /** The message among a handler's arguments. */
  messageIn(argument): object;
}

const TOLD_BYTES = 16_384;

const sum = (numbers: number[]) => numbers.reduce((total, number) => total + number, 0);
const padBody = (message: Message, bytes: number) => ({
  ...message,
  body: message.body + 'x'.repeat(bytes),
});
const copied = (headers: Headers) =>
  mapValues(headers, (value) => (Array.isArray(value) ? [...value] : value));
const eachValue = (headers: object, change) =>
  mapValues(headers, (value) =>
    Array.isArray(value) ? value.map((one) => change(one)) : change(value),
  );

/** Of a service's two caps, the higher one holds only for what is over the lower one already. */
function limitFor(bytes: number, { told, lower, higher }: Broker['lines'], cap: CapName) {
  if (cap === 'told') return told.bytes;
  return bytes > lower.bytes ? higher.bytes : lower.bytes;
}

const kafka: Broker = {
  mostInOneSend: Infinity,
  lines: {
    told: { bytes: TOLD_BYTES, isShared: true },
    lower: { bytes: 1_000_012, isShared: true },
    higher: { bytes: 1_048_588, isShared: true },
  },
  sizeOf(messages) {
    const records = messages.map(({ body, headers }, offsetDelta) =>
      encodeRecord({ offsetDelta, value: body, headers }).size(),
    );
    return 61 + sum(records);
  },
  pad: padBody,
  capsFor(given, cap) {
    const limit = limitFor(kafka.sizeOf(given), kafka.lines, cap);
    return [{ name: 'the batch', limit, margin: 16 * given.length, sizeOf: kafka.sizeOf }];
  },
  telling: { maxMessageBytes: TOLD_BYTES },
  carriable: (headers) => without(headers, 'awstraceheader'),

  argumentsFor(messages) {
    const records = messages.map(({ body, headers }) => ({
      value: body,
      headers: copied(headers),
      partition: 0,
    }));
    return [{ topic: 'orders', acks: 1, messages: records }, 'a further argument'];
  },
  readArguments: ([{ messages, ...record }, ...further]) => ({
    messages: messages.map(({ value, headers }) => ({
      body: value,
      headers: eachValue(headers, String),
    })),
    rest: [record, further, messages.map((message) => without(message, 'value', 'headers'))],
  }),
  wrapSend(adapter, send, options) {
    const producer = adapter.wrapProducer({ send }, options);
    return (...args) => producer.send(...args);
  },

  received: ({ body, headers }) => ({
    value: Buffer.from(body),
    headers: eachValue(headers, Buffer.from),
  }),
  bodyOf: ({ value }) => String(value),
  deliver(adapter, messages, handler, isBatch, options) {
    const place = { topic: 'incoming', partition: 0 };
    const run = ({ eachBatch, eachMessage }) =>
      isBatch
        ? eachBatch({ batch: { ...place, messages } })
        : Promise.all(messages.map((message) => eachMessage({ ...place, message })));
    const consumer = adapter.wrapConsumer({ run }, options);
    return consumer.run({ [isBatch ? 'eachBatch' : 'eachMessage']: handler });
  },
  messageIn: ({ message }) => message,
};

const QueueUrl = 'http://127.0.0.1/000000000000/orders';
const attributeOf = (StringValue) => ({ DataType: 'String', StringValue });
const attributesOf = (headers: Headers) =>
  mapValues(without(headers, 'awstraceheader'), attributeOf);

const sqs: Broker = {
  mostInOneSend: 10,
  lines: {
    told: { bytes: TOLD_BYTES, isShared: false },
    lower: { bytes: 262_144, isShared: false },
    higher: { bytes: 1_048_576, isShared: true },
  },
  sizeOf(messages) {
    const texts = messages.flatMap(({ body, headers }) => [
      body,
      ...Object.entries(without(headers, 'awstraceheader')).map(
        ([name, text]) => `${name}String${text}`,
      ),
    ]);
    return sum(texts.map((text) => Buffer.byteLength(text)));
  },
  pad: padBody,
  capsFor: (given, cap) => [
    { name: 'the batch', limit: sqs.lines.higher.bytes, sizeOf: sqs.sizeOf },
    ...given.flatMap((message, at) => [
      {
        name: `the bytes of message ${at}`,
        limit: limitFor(sqs.sizeOf([message]), sqs.lines, cap),
        sizeOf: (messages) => sqs.sizeOf([messages[at]]),
      },
      {
        name: `the attributes of message ${at}`,
        limit: 10,
        sizeOf: (messages) => Object.keys(attributesOf(messages[at].headers)).length,
      },
    ]),
  ],
  telling: { maxMessageBytes: (url) => (url === QueueUrl ? TOLD_BYTES : undefined) },
  carriable: (headers) => mapValues(headers, (value) => [value].flat().at(-1)),

  argumentsFor(messages) {
    const entries = messages.map(({ body, headers }) => ({
      MessageBody: body,
      DelaySeconds: 1,
      MessageAttributes: attributesOf(headers),
      ...(headers.AWSTraceHeader && {
        MessageSystemAttributes: { AWSTraceHeader: attributeOf(headers.AWSTraceHeader) },
      }),
    }));
    if (entries.length === 1) return [new SendMessageCommand({ QueueUrl, ...entries[0] })];
    const Entries = entries.map((entry, at) => ({ Id: `${at}`, ...entry }));
    return [new SendMessageBatchCommand({ QueueUrl, Entries })];
  },
  readArguments([{ input }]) {
    const entries = input.Entries ?? [input];
    const messages = entries.map(({ MessageBody, MessageAttributes, MessageSystemAttributes }) => ({
      body: MessageBody,
      headers: mapValues(
        { ...MessageAttributes, ...MessageSystemAttributes },
        ({ StringValue }) => StringValue,
      ),
    }));
    const rest = entries.map((entry) =>
      without(entry, 'messagebody', 'messageattributes', 'messagesystemattributes'),
    );
    return { messages, rest: [input.QueueUrl, rest] };
  },
  wrapSend(adapter, send, options) {
    const client = adapter.wrapClient({ send }, options);
    return (...args) => client.send(...args);
  },

  received: ({ body, headers }) => ({
    Body: body,
    MessageAttributes: attributesOf(headers),
    Attributes: { AWSTraceHeader: headers.AWSTraceHeader },
  }),
  bodyOf: ({ Body, MessageBody }) => Body ?? MessageBody,
  async deliver(adapter, messages, handler, isBatch, options) {
    const client = adapter.wrapClient({ send: async () => ({ Messages: messages }) }, options);
    const { Messages } = await client.send(new ReceiveMessageCommand({ QueueUrl }));
    if (isBatch) return adapter.wrapBatchHandler(handler)(Messages);
    return Promise.all(Messages.map((message) => adapter.wrapHandler(handler)(message)));
  },
  messageIn: (message) => message,
};

/** A frame has this much beside its header table, if `persistent` is its only other property. */
const FRAME_OVERHEAD = 23;
const TABLE_BYTES = 65_536;
const negotiatedFrame = (cap: CapName) => (cap === 'lower' ? 8192 : 131_072);

/** A type tag and a length, and then the text or the items. */
const fieldBytes = (value: string | string[]) =>
  5 + (Array.isArray(value) ? sum(value.map(fieldBytes)) : Buffer.byteLength(value));

const amqplib: Broker = {
  mostInOneSend: 1,
  lines: {
    told: { bytes: TOLD_BYTES, isShared: false },
    lower: { bytes: negotiatedFrame('lower'), isShared: false },
    higher: { bytes: FRAME_OVERHEAD + TABLE_BYTES, isShared: false },
  },
  sizeOf([{ headers }]) {
    const fields = Object.entries(headers).map(
      ([name, value]) => 1 + name.length + fieldBytes(value),
    );
    return FRAME_OVERHEAD + 4 + sum(fields);
  },
  pad: ({ body, headers }, bytes) => ({
    body,
    headers: { ...headers, 'own-padding': 'x'.repeat(bytes) },
  }),
  capsFor: (_, cap) => [
    { name: 'the frame', limit: amqplib.lines[cap ?? 'higher'].bytes, sizeOf: amqplib.sizeOf },
  ],
  telling: { frameMax: TOLD_BYTES },
  carriable: kafka.carriable,

  argumentsFor: ([{ body, headers }]) => [
    'shop',
    'orders',
    Buffer.from(body),
    { persistent: true, headers: copied(headers) },
  ],
  readArguments: ([exchange, routingKey, content, { headers, ...properties }]) => ({
    messages: [{ body: String(content), headers: copied(headers) }],
    rest: [exchange, routingKey, properties],
  }),
  wrapSend(adapter, publish, options, cap) {
    const connection = { frameMax: negotiatedFrame(cap) };
    const channel = adapter.wrapChannel({ publish, connection }, options);
    return (...args) => channel.publish(...args);
  },

  received: ({ body, headers }) => ({
    content: Buffer.from(body),
    fields: { exchange: 'shop', routingKey: 'incoming' },
    properties: { headers: copied(headers) },
  }),
  bodyOf: ({ content }) => String(content),
  deliver(adapter, messages, handler, _isBatch, options) {
    const consume = (_queue, onMessage) =>
      Promise.all(messages.map((message) => onMessage(message)));
    return adapter.wrapChannel({ consume }, options).consume('incoming', handler);
  },
  messageIn: (message) => message,
};

export const BROKERS = { kafka, sqs, amqplib };
