// For node-rdkafka, and for the native API of @confluentinc/kafka-javascript.
import { defineAdapter, type Messages, type Options, type TraceContext } from '../../src/index.js';
import type { KafkaMessage } from '../kafka/types.js';
import { consumerInstrument, type ConsumerStream, readStreamInstrument } from './consumer.js';
import { definition } from './definition.js';
import { producerInstrument } from './producer.js';
import { instrumentWriteStream, type ProducerStream } from './write-stream.js';

export type { KafkaMessage } from '../kafka/types.js';

const adapter = defineAdapter(definition);

/**
 * Traces `produce`, and returns the same object. It takes a `Producer`, a `HighLevelProducer` or
 * the stream of `createWriteStream`. If you have asked for delivery reports, a span ends with its
 * report.
 *
 * With `dr_cb` or `dr_msg_cb`, the `delivery-report` listeners run in the sender's context.
 */
export function wrapProducer<P extends { produce: unknown } | { producer: unknown }>(
  producer: P,
  options?: Options<KafkaMessage>,
): P {
  if (!isStream(producer, 'producer')) {
    return adapter.wrapClient(producer, options, producerInstrument(producer));
  }
  const stream = producer as unknown as ProducerStream;
  return adapter.wrapClient(producer, options, (_sender, _receiver, wrapChild) => {
    wrapChild(stream.producer, producerInstrument(stream.producer));
    instrumentWriteStream(stream);
  });
}

/**
 * Runs `data` listeners and the callback of `consume` in each message's context, and returns the same
 * object. It takes a `KafkaConsumer` or the stream of `createReadStream`. The callback of
 * `consume(count, callback)` runs in no single message's context, so use `withMessages` in it.
 */
export function wrapConsumer<C extends { consume: unknown } | { emit: unknown }>(
  consumer: C,
  options?: Options<KafkaMessage>,
): C {
  const instrument = isStream(consumer, 'consumer')
    ? readStreamInstrument(consumer as unknown as ConsumerStream)
    : consumerInstrument(consumer);
  return adapter.wrapClient(consumer, options, instrument, 'consumer');
}

/** Each of the two streams has its client as a property. */
function isStream(given: unknown, property: 'producer' | 'consumer'): boolean {
  const members = Object(given) as Record<string, unknown>;
  return typeof members.pipe === 'function' && typeof members[property] === 'object';
}

/**
 * A copy of the message, with `context` in its list of headers. Give that list to `produce`. The
 * message needs its key and its value, so that the context can be fitted to the room beside them.
 *
 * It assumes librdkafka's default `message.max.bytes` of 1,000,000, unless you pass
 * `maxMessageBytes`.
 */
export function inject<M extends KafkaMessage & { headers?: readonly object[] | undefined }>(
  context: TraceContext | undefined,
  message: M,
  options?: Options<M>,
): M & { headers: Record<string, string | Buffer>[] } {
  return adapter.inject(context, message, options) as ReturnType<typeof inject<M>>;
}

/** The context on a message. */
export function extract<M extends KafkaMessage>(
  message: M,
  options?: Options<M>,
): TraceContext | undefined {
  return adapter.extract(message, options);
}

/** Calls `fn` in the message's context. */
export function withMessage<M extends KafkaMessage, Result>(
  message: M,
  fn: () => Result,
  options?: Options<M>,
): Result {
  return adapter.withMessage(message, fn, options);
}

/** For `for await`. Each turn of the loop's body runs in the context of its message. */
export function withMessages<M extends KafkaMessage>(
  messages: Messages<M>,
  options?: Options<M>,
): AsyncIterable<M> {
  return adapter.withMessages(messages, options);
}
