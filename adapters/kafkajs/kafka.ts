// Replaces the methods of a `Kafka` object, so that every producer and consumer it makes is wrapped.
import type { Instrument } from '../../src/index.js';
import { wrapMethods } from '../../src/kit.js';
import { warnIfInstrumented } from '../common/other-instrumentation.js';
import type { KafkaMessage, KafkaRoute } from '../kafka/types.js';
import { watchClusters } from './cluster.js';
import { consumerInstrument } from './consumer.js';
import { withUntracedPartitioner } from './partitioner.js';
import { isProducer, producerInstrument } from './producer.js';

/** kafkajs's configuration of a consumer, and Confluent's two forms of it. */
interface ConsumerConfig {
  groupId?: string;
  kafkaJS?: { groupId?: string };
  'group.id'?: string;
}

/** A user's mock may give anything for a producer or a consumer. */
interface Kafka {
  producer: (...args: unknown[]) => object | undefined;
  consumer: (config?: ConsumerConfig, ...rest: unknown[]) => { run?: unknown } | undefined;
}

export function kafkaInstrument(kafka: object): Instrument<KafkaMessage, KafkaRoute> {
  return (_sender, receiver, wrapChild) => {
    // Another tracer's patch of the class may lie above these wrappers, where a producer does not show it.
    if (receiver.options().enabled) warnIfInstrumented(kafka, 'producer', 'kafkajs');
    const latestClusterId = watchClusters(kafka);
    wrapMethods(kafka as Kafka, {
      producer: (original) =>
        function (this: unknown, ...args) {
          if (args.length > 0) args[0] = withUntracedPartitioner(args[0]);
          const producer = original.apply(this, args);
          if (isProducer(producer))
            wrapChild(producer, producerInstrument(producer, latestClusterId()));
          return producer;
        },

      consumer: (original) =>
        function (this: unknown, ...args) {
          const consumer = original.apply(this, args);
          if (typeof consumer?.run !== 'function') return consumer;
          const [config] = args;
          const groupId = config?.groupId ?? config?.kafkaJS?.groupId ?? config?.['group.id'];
          const membership = { groupId, clusterId: latestClusterId() };
          wrapChild(consumer, consumerInstrument(consumer, membership), 'consumer');
          return consumer;
        },
    });
  };
}
