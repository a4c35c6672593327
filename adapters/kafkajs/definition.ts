import type { AdapterDefinition } from '../../src/index.js';
import { copyOf } from '../../src/messaging/copy.js';
import { copyHeaders, getter, setter } from './headers.js';
import { batchRoom } from './size.js';
import type { KafkaMessage, KafkaRoute } from './types.js';

export const definition: AdapterDefinition<KafkaMessage, object, KafkaRoute> = {
  system: 'kafka',
  getter,
  setter,
  headers: (message) => message.headers,

  copy(message) {
    const copy = copyOf(message);
    copy.headers = copyHeaders(message.headers, message.value ?? message.key);
    return copy;
  },

  room: (message, gauge) => batchRoom([message], gauge),
  batchRoom: (messages, gauge) => (gauge.route?.isNative ? {} : batchRoom(messages, gauge)),

  describe({ key, value, partition, offset }, route) {
    const keyText = typeof key === 'string' || Buffer.isBuffer(key) ? key.toString() : undefined;
    return {
      destination: route?.destination,
      attributes: {
        'messaging.destination.partition.id': (route?.partition ?? partition)?.toString(),
        'messaging.kafka.offset': offset === undefined ? undefined : Number(offset),
        // A binary key has no one spelling as text.
        'messaging.kafka.message.key': keyText?.includes('\uFFFD') ? undefined : keyText,
        'messaging.kafka.message.tombstone': value === null || undefined,
      },
    };
  },
};
