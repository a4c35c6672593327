import type { MessageFields, Options as Amqp } from 'amqplib';
import type { Route } from '../../src/index.js';

/** A consumed message. A publish is given the same shape, with its options as `properties`. */
export interface AmqpMessage {
  content?: Buffer;
  fields?: Partial<MessageFields>;
  properties: Amqp.Publish;
}

/** A channel, or a test's mock that has only some of its methods. */
export type ChannelLike =
  | { publish: unknown }
  | { sendToQueue: unknown }
  | { consume: unknown }
  | { get: unknown }
  | { ack: unknown }
  | { nack: unknown }
  | { reject: unknown };

/** What is read of amqplib's connection. None of it is in amqplib's public types. */
export interface Connection {
  /** As negotiated with the broker. */
  frameMax?: number;
  /** The socket. It has `_host` if it was opened by name and not by IP address. */
  stream?: { _host?: string | null; remoteAddress?: string; remotePort?: number };
}

export interface AmqpRoute extends Route {
  /** The queue that a message was received from. */
  queue?: string | undefined;
  connection?: Connection | undefined;
  /** The channel on which a received message is acknowledged, if it has to be. */
  answeredOn?: object | undefined;
}

export type Method = (this: unknown, ...args: unknown[]) => unknown;

/** What is used of a channel, a confirm channel or amqp-connection-manager's `ChannelWrapper`. */
export interface Channel {
  publish: Method;
  sendToQueue: Method;
  consume: Method;
  get: Method;
  ack: Method;
  ackAll: Method;
  nack: Method;
  nackAll: Method;
  reject: Method;
  recover: Method;
  emit?: Method;
  /** Only amqplib's own channels have this. */
  rpc?: Method;
  /** The number of one of amqplib's own channels. */
  ch?: unknown;
  /** Only a confirm channel has this. */
  waitForConfirms?: unknown;
  connection?: Connection;
  /** A `ChannelWrapper` has no `connection`, but has its present channel here. */
  _channel?: { connection?: Connection; ch?: unknown };
  _setups?: unknown;
}
