// Replaces a consumer's `emit` and `consume`. The client gives each message to its `data` listeners,
// and then to the callback of `consume`.
import type { Instrument } from '../../src/index.js';
import { holdSpan, messageEmitter, outsideContext, wrapMethods } from '../../src/kit.js';
import { instrumentReadStream, type ReadStream } from '../kafka/read-stream.js';
import type { KafkaMessage, KafkaRoute } from '../kafka/types.js';

type Callback = (this: unknown, error: unknown, received?: unknown) => unknown;

/** What is used of a consumer. A user's mock may have only some of it. */
interface Consumer {
  emit: (event: string, ...args: unknown[]) => unknown;
  consume: (...args: unknown[]) => unknown;
  listenerCount?: (event: string) => number;
  globalConfig?: { 'group.id'?: string };
}

export interface ConsumerStream extends ReadStream {
  consumer: object;
  readableObjectMode?: boolean;
}

const LOOP =
  "for await (const message of withMessages(messages)) { … }, from 'trace-carrier/rdkafka'.";
const OBJECT_MODE =
  'createReadStream(config, topicConfig, { topics, objectMode: true }), as bytes have no headers.';

function routeOf(consumer: object): KafkaRoute {
  return { groupId: (consumer as Consumer).globalConfig?.['group.id'] };
}

export function consumerInstrument(client: object): Instrument<KafkaMessage, KafkaRoute> {
  return (_sender, receiver) => {
    const consumer = client as Consumer;
    const route = routeOf(consumer);
    const emitMessage = messageEmitter(consumer, 'data', receiver);
    let hasFlowingCallback = false;

    /**
     * `consume(callback)` calls back with one message at a time, and `consume(count, callback)` once,
     * with a list that is often empty. A subclass may supply the count, so only the answer tells which.
     */
    function wrapCallback(callback: Callback): Callback {
      const handleOne = receiver.wrapHandler(callback, (_error, message?: unknown) => [
        message as KafkaMessage,
        route,
      ]);
      const handleBatch = receiver.wrapBatchHandler(callback, (_error, messages?: unknown) => [
        messages as KafkaMessage[],
        route,
      ]);
      return function (...args) {
        const [, received] = args;
        if (!Array.isArray(received)) return handleOne.apply(this, args);
        const messages = received as KafkaMessage[];
        const areHandled = messages.length === 0 || Boolean(consumer.listenerCount?.('data'));
        if (areHandled) return outsideContext(() => callback.apply(this, args));
        for (const message of messages) receiver.received(message, route, LOOP);
        return handleBatch.apply(this, args);
      };
    }

    wrapMethods(consumer, {
      emit: (original) =>
        function (this: unknown, ...args) {
          if (args[0] !== 'data') return original.apply(this, args);
          const message = args[1] as KafkaMessage;
          return emitMessage(message, route, () => {
            // The callback comes right after the listeners, and shares their span.
            if (hasFlowingCallback) queueMicrotask(holdSpan(message));
            return original.apply(this, args);
          });
        },

      consume: (original) =>
        function (this: unknown, ...args) {
          const callbackAt = args.findLastIndex((each) => typeof each === 'function');
          if (callbackAt < 0 || !receiver.options().enabled) return original.apply(this, args);
          const hasCount = callbackAt > 0 && Boolean(args[0]);
          if (!hasCount) hasFlowingCallback = true;
          args[callbackAt] = wrapCallback(args[callbackAt] as Callback);
          return original.apply(this, args);
        },
    });
  };
}

export function readStreamInstrument(stream: ConsumerStream): Instrument<KafkaMessage, KafkaRoute> {
  return (_sender, receiver, wrapChild) => {
    const consumer = stream.consumer as Consumer;
    const route = routeOf(consumer);
    instrumentReadStream(stream, receiver, route, LOOP);
    // The consumer below only fills the stream's buffer. It counts as wrapped, and so gets no spans.
    wrapChild(consumer, () => undefined, 'consumer');
    if (stream.readableObjectMode !== false) return;

    // A stream of bytes drops each message's trace, and only the consumer sees that there was one.
    wrapMethods(consumer, {
      emit: (original) =>
        function (this: unknown, ...args) {
          if (args[0] === 'data') receiver.received(args[1] as KafkaMessage, route, OBJECT_MODE);
          return original.apply(this, args);
        },
    });
  };
}
