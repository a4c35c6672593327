// Replaces a client's `emit`. Its list of listeners is left alone.
import type { Receiver } from '../../src/index.js';
import { messageEmitter } from '../../src/kit.js';
import type { ClientState, MqttMessage, MqttRoute } from './types.js';

export type Emit = (this: unknown, event: string, ...args: unknown[]) => unknown;

export function wrapEmit(
  client: ClientState,
  original: Emit,
  receiver: Receiver<MqttMessage, MqttRoute>,
): Emit {
  const route = { client };
  const emitMessage = messageEmitter(client, 'message', receiver);

  return function (event, ...args) {
    const emit = (): unknown => original.call(this, event, ...args);
    // The client's options must also hold in `customHandleAcks`, which comes before 'message'.
    if (event === 'packetreceive') receiver.received(args[0] as MqttMessage);
    if (event !== 'message') return emit();
    if (receiver.options().enabled) restoreTopic(args);

    // A user's test may emit a message with no packet.
    const [topic, payload, packet] = args;
    return emitMessage(packet ?? ({ topic, payload } as MqttMessage), route, emit);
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
