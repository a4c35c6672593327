import { warnOnce } from '../../../src/kit.js';
import { wrapClient, wrapHandler } from '../../../adapters/mqtt/index.js';
import { repliesByCallback, type Transport } from './transport.js';

interface Configured {
  options?: { protocolVersion?: number };
}

function hasProperties({ options }: Configured): boolean {
  return options?.protocolVersion === 5;
}

export const mqtt: Transport = {
  clientClass: 'ClientMqtt',
  serverClass: 'ServerMqtt',
  serverFactory: 'createMqttClient',

  wrap(client, options) {
    if (hasProperties(client)) wrapClient(client, options);
    else {
      warnOnce(
        'mqtt without properties',
        'MQTT 3.1.1 cannot carry a trace context. Connect with protocolVersion: 5.',
      );
    }
  },

  replies: repliesByCallback(wrapHandler),

  messageIn: ([, , , packet]) => packet,

  // A topic stays out of a span's name unless it is known to be one of few, as a pattern is.
  attributesOf: (pattern, operation) =>
    operation === 'process'
      ? { 'messaging.destination.template': pattern }
      : { 'messaging.destination.anonymous': false },
};
