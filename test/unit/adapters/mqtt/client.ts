import { MqttClient } from 'mqtt';
import { FIELDS } from '../../../contract/rig.js';

/** A real client that never connects. It keeps its publishes in `queue`, or by id in `outgoing`. */
export const offlineClient = (options = {}) =>
  new MqttClient(undefined, { protocolVersion: 5, manualConnect: true, ...options });

/** Emits a message as the client does when one arrives. */
export function deliver(client, userProperties = FIELDS, topic = 'orders') {
  const payload = Buffer.from('hello');
  return client.emit('message', topic, payload, { topic, payload, properties: { userProperties } });
}
