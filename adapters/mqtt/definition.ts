import type { AdapterDefinition } from '../../src/index.js';
import { warnOnce } from '../../src/kit.js';
import { type MessageShape, mistakeIn } from '../common/mistakes.js';
import { copyProperties, getter, setter, withProperties } from './headers.js';
import { lacksProperties, roomInPacket } from './size.js';
import type { MqttMessage, MqttRoute } from './types.js';

const SHAPE: MessageShape = {
  members: ['topic', 'payload', 'properties', 'qos', 'retain', 'cmd'],
  // An AMQP message has `properties` too, and a Kafka one can have `topic`.
  foreignMembers: ['content', 'routingKey', 'partition'],
  mistake:
    'Something other than an MQTT packet was given, so no trace is continued. ' +
    "Pass the packet, which is a message listener's third argument.",
};

export const definition: AdapterDefinition<MqttMessage, object, MqttRoute> = {
  system: 'mqtt',
  getter,
  setter,
  headerNames: Object.keys,
  plainHeaders: true,
  headers: (message) => message.properties?.userProperties,
  copy: (message) => withProperties(message, copyProperties(message.properties)),
  room: roomInPacket,
  body: (message) => message.payload,
  historyOf: (packet) => ({ isRedelivered: (packet as { dup?: boolean }).dup }),

  afterInject(_copy, _given, { route, options }) {
    // With no listener, the core itself warns of the dropped traceparent.
    if (!options.onEvent || !lacksProperties(route?.client)) return;
    warnOnce(
      'mqtt without properties',
      'MQTT 3.1.1 cannot carry a trace context. Connect with protocolVersion: 5.',
    );
  },

  unwrap(given) {
    if (given.qos !== undefined) return undefined;
    if (typeof given !== 'string' && !ArrayBuffer.isView(given)) return mistakeIn(given, SHAPE);
    return {
      mistake:
        'An MQTT topic or payload was given in place of the packet, so no trace is continued. ' +
        "Pass the packet, which is a message listener's third argument.",
    };
  },

  describe: ({ topic }, route) => ({
    destination: topic?.toString(),
    // Topics often hold the id of a device or a user, and nothing tells which of them do. This keeps
    // them out of span names and metrics.
    anonymous: true,
    attributes: {
      'server.address': route?.client?.options?.hostname,
      'server.port': route?.client?.options?.port,
    },
  }),
};
