// Replaces the methods of a channel. amqplib calls every callback from its socket, in the context
// of whichever request opened the connection, so each callback here is given the right one.
import { type Instrument, type Receiver, run, type TraceContext } from '../../src/index.js';
import { bindToCaller, outsideContext, wrapMethods, type Wrappers } from '../../src/kit.js';
import { warnIfInstrumented } from '../common/other-instrumentation.js';
import { answeringChannel, answerUpTo, answerWrappers } from './acknowledgements.js';
import { warnIfContextIsLost } from './bluebird.js';
import {
  isChannelWrapper,
  isTracedAbove,
  markedConsume,
  onEachChannel,
} from './channel-wrapper.js';
import { publishWrappers } from './publish.js';
import type { AmqpMessage, AmqpRoute, Channel, Connection, Method } from './types.js';

type AmqpInstrument = Instrument<AmqpMessage, AmqpRoute>;
type AmqpReceiver = Receiver<AmqpMessage, AmqpRoute>;
type ReadContext = (message: AmqpMessage) => TraceContext | undefined;

const CURE = "await withMessage(message, () => work(message)), from 'trace-carrier/amqplib'.";

export function channelInstrument(target: object, contextOf: ReadContext): AmqpInstrument {
  const channel = target as Channel;
  return (sender, receiver, wrapChild) => {
    if (receiver.options().enabled) warnIfInstrumented(channel, 'consume', 'amqplib');
    const connection = followConnection(channel);
    wrapMethods(channel, {
      ...publishWrappers(channel, sender, receiver, connection),
      ...receiveWrappers(channel, receiver, connection),
      ...answerWrappers(channel),
    });
    // This is apart, so that an emitter which is no channel, such as the connection, is refused above.
    if (isFunction(channel.emit)) wrapEmit(channel, receiver, contextOf);
    if (isFunction(channel.rpc)) watchPromises(channel, receiver);

    if (!isChannelWrapper(channel)) return;
    onEachChannel(channel, (below) => wrapChild(below, channelInstrument(below, contextOf)));
  };
}

/** A `ChannelWrapper` reconnects. While it has no connection, its last is the best guide. */
function followConnection(channel: Channel): () => Connection | undefined {
  let latest: Connection | undefined;
  return () => {
    latest = channel.connection ?? channel._channel?.connection ?? latest;
    return latest;
  };
}

function receiveWrappers(
  channel: Channel,
  receiver: AmqpReceiver,
  connection: () => Connection | undefined,
): Wrappers<Channel> {
  function routeFrom(queue: unknown, options: unknown): AmqpRoute {
    const answeredOn = answeringChannel(channel, options);
    return { queue: queue as string, connection: connection(), answeredOn };
  }

  /** `get` gives `false` for an empty queue. */
  function noteReceived(result: unknown, [queue, options]: unknown[]): unknown {
    const message = result as AmqpMessage | undefined;
    if (message?.properties) receiver.received(message, routeFrom(queue, options), CURE);
    return result;
  }

  return {
    consume: (original) =>
      function (...args) {
        const [queue, handler, options, callback] = args;
        if (!isFunction(handler) || isTracedAbove(options)) return original.apply(this, args);
        if (isChannelWrapper(channel)) args[2] = markedConsume(options);

        args[1] = receiver.wrapHandler(handler, (message) => [
          message as AmqpMessage | null,
          routeFrom(queue, options),
        ]);
        if (isFunction(callback) && receiver.options().enabled) args[3] = bindToCaller(callback);
        return original.apply(this, args);
      },

    get: (original) =>
      function (...args) {
        if (!receiver.options().enabled) return original.apply(this, args);
        const callback = args[2];
        if (isFunction(callback)) {
          args[2] = bindToCaller(function (this: unknown, ...answer: unknown[]) {
            noteReceived(answer[1], args);
            return callback.apply(this, answer);
          });
        }

        // amqplib 0.8 returns Bluebird's promises, so this does not ask for a native one.
        const result = original.apply(this, args) as Partial<PromiseLike<unknown>> | undefined;
        if (!isFunction(result?.then)) return noteReceived(result, args);
        warnIfContextIsLost(result);
        return result.then((message) => noteReceived(message, args));
      },
  };
}

/**
 * Runs the `return` listeners in the returned message's context. The listeners themselves are not
 * wrapped, so `off` still finds them. Nothing is processed here, so there is no span.
 */
function wrapEmit(channel: Channel, receiver: AmqpReceiver, contextOf: ReadContext): void {
  wrapMethods(channel, {
    emit: (original) =>
      function (...args) {
        const emit = (): unknown => original.apply(this, args);
        if (args[0] === 'close') answerUpTo(channel, Infinity);
        if (args[0] !== 'return' || !receiver.options().enabled) return emit();
        const message = args[1] as AmqpMessage;
        receiver.received(message);
        return outsideContext(() => run(contextOf(message), emit));
      },
  });
}

/** `assertQueue`, `prefetch` and the like all get their promises from `rpc`. */
function watchPromises(channel: Channel, receiver: AmqpReceiver): void {
  wrapMethods(channel, {
    rpc: (original) =>
      function (...args) {
        const result = original.apply(this, args);
        if (receiver.options().enabled) warnIfContextIsLost(result);
        return result;
      },
  });
}

function isFunction(value: unknown): value is Method {
  return typeof value === 'function';
}
