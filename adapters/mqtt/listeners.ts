// Replaces a client's `emit`. Its list of listeners is left alone, so `once`, `off` and `listeners`
// work as ever, and all the listeners of one message share one context and one span.
import { EventEmitter } from 'node:events';
import type { Receiver } from '../../src/index.js';
import { callListeners, type Emitter, type Listener } from '../common/listeners.js';
import type { ClientState, MqttMessage, MqttRoute } from './types.js';

export type MessageArguments = [topic: string, payload: Buffer, packet?: MqttMessage];
/** Marks a listener from `wrapHandler`, in a way that every copy of this library can see. */
export const IS_WRAPPED = Symbol.for('trace-carrier.mqtt.listener');

export function wrapEmit(
  client: Emitter & ClientState,
  original: Emitter['emit'],
  receiver: Receiver<MqttMessage, MqttRoute>,
): Emitter['emit'] {
  const route = { client };
  const locate = (...[topic, payload, packet]: MessageArguments): [MqttMessage, MqttRoute] => [
    // A user's test may emit a message with no packet.
    packet ?? { topic, payload },
    route,
  ];
  // Any other `emit` than Node's, such as a spy, must still be called.
  const isNodesOwn = original === EventEmitter.prototype.emit;
  const handle = receiver.wrapHandler(function (this: Emitter, ...args: MessageArguments) {
    return isNodesOwn ? callListeners(this, args) : original.call(this, 'message', ...args);
  }, locate);

  return function (this: Emitter | undefined, event, ...args) {
    // The client's options must also hold in `customHandleAcks`, which comes before 'message'.
    if (event === 'packetreceive') receiver.received(args[0] as MqttMessage);
    if (event !== 'message') return original.call(this, event, ...args);
    if (receiver.options().enabled) restoreTopic(args);

    // A wrapped listener enters the message's context itself, by its own options.
    const needsNoContext = client.listeners?.('message')?.every(isWrapped);
    if (needsNoContext || !receiver.options().enabled) {
      receiver.received(args[2] as MqttMessage, route);
      return original.call(this, event, ...args);
    }
    const result = handle.apply(this ?? client, args as MessageArguments);
    return isNodesOwn || result;
  };
}

/**
 * A packet that came with a topic alias has an empty topic. Newer clients fill that in, and the same is
 * done here for older ones, because a `mode` function may go by it.
 */
export function restoreTopic([topic, , packet]: unknown[]): void {
  const isAliased = (packet as MqttMessage | undefined)?.topic === '';
  if (isAliased && typeof topic === 'string') Reflect.set(packet as object, 'topic', topic);
}

function isWrapped(listener: Listener): boolean {
  return IS_WRAPPED in listener;
}
