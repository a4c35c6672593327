// Replaces the methods of a connection, so that every channel which it makes is wrapped. It serves
// both of amqplib's APIs, its recovering connection, and amqp-connection-manager's manager.
import type { Instrument } from '../../src/index.js';
import { bindToCaller, wrapMethods } from '../../src/kit.js';
import { warnIfContextIsLost } from './bluebird.js';
import type { AmqpMessage, AmqpRoute, Method } from './types.js';

type AmqpInstrument = Instrument<AmqpMessage, AmqpRoute>;

interface ChannelFactory {
  createChannel: Method;
  createConfirmChannel: Method;
  prependListener?: (event: string, listener: (payload?: { connection?: unknown }) => void) => void;
  /** A manager's present connection. */
  connection?: unknown;
  /** A manager's `ChannelWrapper`s. */
  _channels?: unknown;
}

const CHANNEL_METHODS = ['publish', 'sendToQueue', 'consume', 'get'];

export function connectionInstrument(
  target: object,
  channelInstrument: (channel: object) => AmqpInstrument,
): AmqpInstrument {
  const factory = target as ChannelFactory;

  return (_sender, receiver, wrapChild) => {
    /** A user's mock may give anything for a channel. */
    function wrapChannel<T>(channel: T): T {
      if (hasMethod(channel, CHANNEL_METHODS)) wrapChild(channel, channelInstrument(channel));
      return channel;
    }

    function wrapInner(connection: unknown): void {
      if (!hasMethod(connection, ['createChannel'])) return;
      wrapChild(connection, connectionInstrument(connection, channelInstrument), 'connection');
    }

    function wrapCreate(original: Method): Method {
      const create = givingTo(wrapChannel, original);
      return function (...args) {
        const result = create.apply(this, args);
        if (receiver.options().enabled) warnIfContextIsLost(result);
        return result;
      };
    }

    wrapMethods(factory, { createChannel: wrapCreate, createConfirmChannel: wrapCreate });

    // A connection that reconnects hands out each connection below it with this event.
    factory.prependListener?.('connect', (payload) => {
      wrapInner(payload);
      wrapInner(payload?.connection);
    });
    if (!Array.isArray(factory._channels)) return;
    wrapInner(factory.connection);
    // These get their next channels from a wrapped connection, which sees a buffered message too late.
    factory._channels.forEach(wrapChannel);
  };
}

/** The channel comes as the result, as the result's promise, or as a callback's second argument. */
function givingTo(wrapChannel: <T>(channel: T) => T, original: Method): Method {
  return function (...args) {
    const callback = args.at(-1);
    if (typeof callback === 'function') {
      args[args.length - 1] = bindToCaller(function (this: unknown, ...answer: unknown[]) {
        wrapChannel(answer[1]);
        return (callback as Method).apply(this, answer);
      });
    }
    const result = original.apply(this, args);
    if (!hasMethod(result, ['then'])) return wrapChannel(result);
    return (result as PromiseLike<unknown>).then(wrapChannel);
  };
}

function hasMethod(value: unknown, names: readonly string[]): value is object {
  if (typeof value !== 'object' || value === null) return false;
  return names.some((name) => typeof (value as Record<string, unknown>)[name] === 'function');
}
