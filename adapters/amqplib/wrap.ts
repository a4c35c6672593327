// Replaces the methods of a channel. amqplib calls every callback from its socket, in the context
// of whichever request opened the connection, so each callback here is given the right one.
import {
  type Instrument,
  type Receiver,
  run,
  type Sender,
  type TraceContext,
} from '../../src/index.js';
import { bindToCaller, wrapMethods, type Wrappers } from '../../src/kit.js';
import { warnIfInstrumented } from '../common/other-instrumentation.js';
import { Acknowledgements, unwatched } from './acknowledgements.js';
import {
  isChannelWrapper,
  isTracedAbove,
  markedConsume,
  onEachChannel,
} from './channel-wrapper.js';
import { publishWrappers } from './publish.js';
import type { AmqpMessage, AmqpRoute, Channel, Connection, Method } from './types.js';

type AmqpReceiver = Receiver<AmqpMessage, AmqpRoute>;
type ReadContext = (message: AmqpMessage) => TraceContext | undefined;

export function channelInstrument(
  target: object,
  contextOfReturned: ReadContext,
): Instrument<AmqpMessage, AmqpRoute> {
  const channel = target as Channel;
  return (sender, receiver, wrapChild) => {
    if (receiver.options().enabled) warnIfInstrumented(channel, 'consume', 'amqplib');
    instrumentChannel(channel, sender, receiver, contextOfReturned);
    if (!isChannelWrapper(channel)) return;
    onEachChannel(channel, (below) =>
      wrapChild(below, channelInstrument(below, contextOfReturned)),
    );
  };
}

function instrumentChannel(
  channel: Channel,
  sender: Sender<AmqpMessage, AmqpRoute>,
  receiver: AmqpReceiver,
  contextOfReturned: ReadContext,
): void {
  const connection = followConnection(channel);
  const acknowledgements = new Acknowledgements(receiver);

  wrapMethods(channel, {
    ...publishWrappers(channel, sender, receiver, connection),
    ...receiveWrappers(channel, receiver, acknowledgements, connection),
    ...acknowledgements.wrappers(),
  });
  // This is apart, so that an emitter which is no channel, such as the connection, is refused above.
  if (typeof channel.emit === 'function') {
    wrapMethods(channel, { emit: (original) => wrapEmit(original, receiver, contextOfReturned) });
  }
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
  acknowledgements: Acknowledgements,
  connection: () => Connection | undefined,
): Wrappers<Channel> {
  function routeFrom(queue: unknown): AmqpRoute {
    return { queue: queue as string, connection: connection() };
  }

  /** `get` gives `false` for an empty queue. */
  function noteReceived(result: unknown, queue: unknown): unknown {
    const message = result as AmqpMessage | undefined;
    if (message?.properties) receiver.received(message, routeFrom(queue));
    return result;
  }

  return {
    consume: (original) =>
      function (...args) {
        const [queue, handler, options, callback] = args;
        if (!isFunction(handler) || isTracedAbove(options)) return original.apply(this, args);
        if (isChannelWrapper(channel)) args[2] = markedConsume(options);

        const traced = receiver.wrapHandler(unwatched(handler), (message) => [
          message as AmqpMessage | null,
          routeFrom(queue),
        ]);
        const needsNoAck = (options as { noAck?: boolean } | undefined)?.noAck;
        args[1] = needsNoAck ? traced : acknowledgements.watch(traced);
        if (isFunction(callback) && receiver.options().enabled) args[3] = bindToCaller(callback);
        return original.apply(this, args);
      },

    get: (original) =>
      function (...args) {
        if (!receiver.options().enabled) return original.apply(this, args);
        const [queue, , callback] = args;
        if (isFunction(callback)) {
          args[2] = bindToCaller(function (this: unknown, ...answer: unknown[]) {
            noteReceived(answer[1], queue);
            return callback.apply(this, answer);
          });
        }

        // amqplib 0.8 returns Bluebird's promises, so this does not ask for a native one.
        const result = original.apply(this, args) as Partial<PromiseLike<unknown>> | undefined;
        if (!isFunction(result?.then)) return noteReceived(result, queue);
        return result.then((message) => noteReceived(message, queue));
      },
  };
}

/**
 * Runs the `return` listeners in the returned message's context. The listeners themselves are not
 * wrapped, so `off` still finds them. Nothing is processed here, so there is no span.
 */
function wrapEmit(original: Method, receiver: AmqpReceiver, contextOf: ReadContext): Method {
  return function (...args) {
    if (args[0] !== 'return' || !receiver.options().enabled) return original.apply(this, args);
    const message = args[1] as AmqpMessage;
    receiver.received(message);
    return run(contextOf(message), () => original.apply(this, args));
  };
}

function isFunction(value: unknown): value is Method {
  return typeof value === 'function';
}
