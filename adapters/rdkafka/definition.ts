import type { AdapterDefinition } from '../../src/index.js';
import { definition as kafka } from '../kafka/definition.js';
import type { KafkaMessage, KafkaRoute } from '../kafka/types.js';

export const definition: AdapterDefinition<KafkaMessage, object, KafkaRoute> = {
  ...kafka,

  /** These clients send headers only from a list, and ignore an object in silence. */
  copy(message) {
    const copy = kafka.copy?.(message) as KafkaMessage;
    if (!message.headers) copy.headers = [];
    return copy;
  },
};
