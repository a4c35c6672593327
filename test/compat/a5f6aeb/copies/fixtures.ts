// What the checks have in common.
import { EventEmitter } from 'node:events';
import type * as library from '../library.js';

export type Copy = typeof library;
export type Checks = Record<string, (one: Copy, other: Copy) => unknown>;
export type Headers = Record<string, string>;

export const TRACE_ID = '7c3e91b05a2d4e68b1f0c9d8e7a65432';
export const FIELDS = {
  traceparent: `00-${TRACE_ID}-9f8e7d6c5b4a3021-01`,
  tracestate: 'shop=eu,bank=42',
  baggage: 'tenant=acme,user=7',
};

/** A RabbitMQ channel whose `sendToQueue` returns the headers that it was given. */
export function newChannel() {
  return {
    sendToQueue: (_queue: string, _content: Buffer, options?: { headers?: Headers }): Headers => ({
      ...options?.headers,
    }),
  };
}

export type Channel = ReturnType<typeof newChannel>;

export function sendOn(channel: Channel, headers?: Headers): Headers {
  return channel.sendToQueue('orders', Buffer.from('a'), headers && { headers });
}

/** A received Kafka message, which needs no answer. */
export const newMessage = () => ({ offset: '7', headers: { ...FIELDS } });

export const newSubscription = () => Object.assign(new EventEmitter(), { name: 'billing' });

export const newPubSubMessage = () => ({
  id: 'm1',
  data: Buffer.from('a'),
  attributes: { ...FIELDS },
  deliveryAttempt: 1,
  ack(): void {},
  nack(): void {},
});
