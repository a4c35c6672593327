// For @platformatic/kafka.
import { defineAdapter, type Messages, type Options, type TraceContext } from '../../src/index.js';
import { consumerInstrument } from './consumer.js';
import { definition } from './definition.js';
import { producerInstrument } from './producer.js';
import type { PlatformaticMessage, PlatformaticOptions } from './types.js';

export type { PlatformaticMessage, PlatformaticOptions } from './types.js';

const adapter = defineAdapter(definition);

/**
 * Traces `send`, in transactions and streams too, and returns the same producer. The trace headers
 * are written in the form that the producer's serializers take.
 *
 * If a header serializer takes neither text nor bytes, the message is sent without context, with an
 * event. If header names are written as JSON, only a consumer with the matching deserializer
 * continues the trace.
 *
 * The size of a message is not known if your serializer writes neither text nor JSON, or until a
 * registry's schema is fetched. A send just under the cap can then be refused.
 *
 * If a subclass overrides `send`, a call is traced only if each message has `headers`, and
 * `asStream` continues no trace. A warning says so.
 */
export function wrapProducer<P extends { send: unknown }>(
  producer: P,
  options?: Options<PlatformaticMessage>,
): P {
  return adapter.wrapClient(producer, options, producerInstrument(producer));
}

/**
 * Runs the `data` listeners of each stream that `consume` gives in their message's context, and
 * returns the same consumer. To loop over a stream, use `withMessages`.
 */
export function wrapConsumer<C extends { consume: unknown }>(
  consumer: C,
  options?: Options<PlatformaticMessage>,
): C {
  return adapter.wrapClient(consumer, options, consumerInstrument(consumer), 'consumer');
}

/**
 * A copy of the message, with `context` in its headers. If the producer that sends it is not wrapped,
 * pass that producer's `serializers` as an option, or `{}` if it has none.
 */
export function inject<M extends PlatformaticMessage>(
  context: TraceContext | undefined,
  message: M,
  options?: Options<M> & PlatformaticOptions,
): M {
  return adapter.inject(context, message, options);
}

/** The context on a message. */
export function extract<M extends PlatformaticMessage>(
  message: M,
  options?: Options<M>,
): TraceContext | undefined {
  return adapter.extract(message, options);
}

/** Calls `fn` in the message's context. */
export function withMessage<M extends PlatformaticMessage, Result>(
  message: M,
  fn: () => Result,
  options?: Options<M>,
): Result {
  return adapter.withMessage(message, fn, options);
}

/** For `for await`. Each turn of the loop's body runs in the context of its message. */
export function withMessages<M extends PlatformaticMessage>(
  messages: Messages<M>,
  options?: Options<M>,
): AsyncIterable<M> {
  return adapter.withMessages(messages, options);
}
