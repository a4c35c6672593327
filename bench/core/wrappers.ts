// The kafkajs wrappers, around a client that does nothing, beside the same work done by hand.
import * as otel from '@opentelemetry/api';
import assert from 'node:assert/strict';
import { AsyncLocalStorage } from 'node:async_hooks';
import type { Case, Output } from './case.js';
import { type Headers, hex, many, ownHeaders, traceparent } from './inputs.js';
import { composite } from './propagation.js';

export interface Message<Value> {
  key: Value;
  value: Value;
  headers: Record<string, Value>;
}

/** The peers' active context. */
const storage = new AsyncLocalStorage<otel.Context>();

const PARENT = traceparent();
const otelParent = composite.extract(
  otel.ROOT_CONTEXT,
  { traceparent: PARENT },
  otel.defaultTextMapGetter,
);

export function newProducer(): {
  send: (record: { topic: string; messages: Message<string>[] }) => Output;
  /** The first release asks for it, and can be the other build. */
  sendBatch: () => undefined;
} {
  // This is a method, because tsx renames an arrow function, and V8 then finds its `call` slowly.
  return {
    send({ messages }) {
      return messages[0]?.headers;
    },
    sendBatch: () => undefined,
  };
}

const bareProducer = newProducer();

export const SEND: Case<Message<string>> = {
  name: 'a wrapped kafkajs send',
  inputs: many(() => ({ key: hex(8), value: hex(128), headers: { 'message-id': hex(8) } })),
  check: (output, { headers }) => assert.deepEqual(output, { ...headers, traceparent: PARENT }),
  around: ({ core }, pass) =>
    core.run(core.TraceContext.parse(PARENT), () => storage.run(otelParent, pass)),

  ours({ kafkajs }) {
    const producer = kafkajs.wrapProducer(newProducer());
    return (message) => producer.send({ topic: 'orders', messages: [message] });
  },
  peers: {
    // This is what a careful user would write, who knows which members the message has.
    OpenTelemetry({ key, value, headers: own }) {
      const headers: Headers = { 'message-id': own['message-id'] as string };
      composite.inject(storage.getStore() ?? otel.ROOT_CONTEXT, headers, otel.defaultTextMapSetter);
      return bareProducer.send({ topic: 'orders', messages: [{ key, value, headers }] });
    },
  },
};

export interface Payload {
  topic: string;
  partition: number;
  message: Message<Buffer>;
}

function newPayload(): Payload {
  const entries = Object.entries({ ...ownHeaders(), traceparent: traceparent() });
  const headers = Object.fromEntries(entries.map(([name, text]) => [name, Buffer.from(text)]));
  const message = { key: Buffer.from(hex(8)), value: Buffer.from(hex(128)), headers };
  return { topic: 'orders', partition: 0, message };
}

export const bufferGetter: otel.TextMapGetter<Record<string, Buffer>> = {
  get: (headers, name) => headers[name]?.toString(),
  keys: (headers) => Object.keys(headers),
};

function activeTraceId(): string | undefined {
  return otel.trace.getSpanContext(storage.getStore() ?? otel.ROOT_CONTEXT)?.traceId;
}

export const HANDLER: Case<Payload> = {
  name: 'a wrapped kafkajs handler',
  inputs: many(newPayload),
  check: (output, { message }) =>
    assert.equal(output, message.headers.traceparent?.toString().slice(3, 35)),

  ours: ({ core, kafkajs }) => kafkajs.wrapHandler<Output, Payload>(() => core.current()?.traceId),
  peers: {
    OpenTelemetry: ({ message }) =>
      storage.run(
        composite.extract(otel.ROOT_CONTEXT, message.headers, bufferGetter),
        activeTraceId,
      ),
  },
};
