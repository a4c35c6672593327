// @golevelup/nestjs-rabbitmq. It publishes on `ChannelWrapper`s and consumes on the channels below
// them, with a callback that returns before its handler has ended.
import type { Options } from '../../src/index.js';
import { wrapConnection, wrapHandler } from '../../adapters/amqplib/index.js';
import { FOR_BATCH, SET_UP_METHODS, traceHandlers } from './golevelup-handlers.js';
import { hasMethods, type Method, tryToWrap, warnOfMissing, wrapMethod } from './members.js';
import { claim } from './shared.js';
import { FOR_REPLIES } from './transports/transport.js';

interface AmqpConnection {
  managedConnection: never;
  managedChannels: Record<string, { addSetup: (setup: (channel: object) => void) => unknown }>;
}

const REPLY_QUEUE = 'amq.rabbitmq.reply-to';

const tracedConnections = new WeakSet<object>();

export function traceGolevelup(
  object: object,
  classNames: readonly string[],
  options: Options,
): void {
  if (classNames.includes('AmqpConnection')) traceConnection(object, options);

  // Only the manager knows all of an application's named connections.
  if (!classNames.includes('AmqpConnectionManager') || !('getConnections' in object)) return;
  const manager = object as { getConnections: () => object[] | undefined };
  for (const connection of manager.getConnections() ?? []) traceConnection(connection, options);
}

function traceConnection(object: object, options: Options): void {
  if (tracedConnections.has(object)) return;
  tracedConnections.add(object);
  if (!hasMethods(object, SET_UP_METHODS)) return;
  const connection = object as AmqpConnection;

  tryToWrap(() => {
    wrapConnection(connection.managedConnection, options);
    if (!claim(connection)) return;
    for (const wrapper of Object.values(connection.managedChannels)) {
      wrapper.addSetup((channel) => {
        sortConsumers(channel);
        traceEarlierReplies(channel, options);
      });
    }
    traceHandlers(connection, options);
  });
}

/** The callback of a batch subscriber only collects messages, so it is not where they are processed. */
function sortConsumers(channel: object): void {
  wrapMethod(
    channel,
    'consume',
    (original) =>
      function (...args) {
        const [queue, callback, consumeOptions] = args as [string, Method, object | undefined];
        if (queue === REPLY_QUEUE) args[1] = wrapHandler(callback, FOR_REPLIES);
        if (FOR_BATCH in (consumeOptions ?? {}))
          args[1] = wrapHandler(callback, { enabled: false });
        return original.apply(this, args);
      },
  );
}

/**
 * The package starts to consume its replies while it connects, which is before the module sees it.
 * amqplib keeps that callback in the channel's `consumers`, and only a delivery tells which it is.
 */
function traceEarlierReplies(channel: object, options: Options): void {
  const { consumers } = channel as { consumers?: Map<string, Method> };
  if (!(consumers instanceof Map))
    return warnOfMissing("the channel of RPC's replies", 'consumers');

  for (const [tag, callback] of consumers) {
    const traced = wrapHandler(wrapHandler(callback, FOR_REPLIES), options) as Method;
    consumers.set(tag, (message) => (isReply(message) ? traced : callback)(message));
  }
}

function isReply(message: unknown): boolean {
  const delivery = message as { fields: { routingKey?: string } } | null;
  return delivery?.fields.routingKey?.startsWith(REPLY_QUEUE) === true;
}
