import { defineAdapter, type Messages, type Options, type TraceContext } from '../../src/index.js';
import { wrapMethods } from '../../src/kit.js';
import { refuseLookalike } from '../common/lookalikes.js';
import { definition } from './definition.js';
import { withoutEmptyHeaders } from './headers.js';
import { type Emit, restoreTopic, wrapEmit } from './listeners.js';
import type { ClientState, MqttMessage, MqttPacket, MqttProperties } from './types.js';
import { bindSubscribeCallback, type Publisher, publishWrappers } from './wrap.js';

export { getter, setter } from './headers.js';
export type { MqttMessage, MqttPacket, MqttProperties } from './types.js';

const adapter = defineAdapter(definition);

/** By this mark a client that an earlier release has wrapped knows a listener from `wrapHandler`. */
const IS_WRAPPED = Symbol.for('trace-carrier.mqtt.listener');

/**
 * Traces `publish`, `publishAsync` and every `message` listener, and returns the same client.
 *
 * Listeners that were added earlier are traced too, and `off` works with your own function. The
 * callbacks of `subscribe` and of a publish run in the caller's context. A publish that is queued
 * or sent again keeps the context of its call. Its span ends when the client calls back, or at once
 * at QoS 0 with no callback.
 *
 * The lower of `maxMessageBytes` and the server's last announced cap applies. If you pass a
 * subscriber's cap, take off 5 bytes for each of its subscription identifiers, which the server
 * adds. A topic alias is counted together with its topic, because the client may put the topic
 * back.
 *
 * An empty `userProperties` is left out, even your own, because the client never finishes such a
 * publish.
 */
export function wrapClient<C extends { publish: unknown } | { publishAsync: unknown }>(
  client: C,
  options?: Options<MqttMessage>,
): C {
  refuseLookalike(client, 'mqtt');
  return adapter.wrapClient(client, options, (sender, receiver) => {
    const target = client as unknown as Publisher & ClientState & { emit: Emit };
    wrapMethods(target, {
      ...publishWrappers(target, sender, receiver),
      emit: (original) => wrapEmit(target, original, receiver),
    });
    bindSubscribeCallback(client, receiver);
  });
}

/**
 * Runs a `message` listener in each message's context.
 *
 * Use it on a bare client, or to give one listener other options than the client's. The listener
 * has a span of its own if those lead to another trace. Give `off` the wrapped function.
 */
export function wrapHandler<
  Result,
  Args extends unknown[] = [topic: string, payload: Buffer, packet: MqttPacket],
  This = unknown,
>(
  handler: (this: This, ...args: Args) => Result,
  options?: Options<MqttMessage>,
): (this: This, ...args: Args) => Result {
  // Without a third argument, the first is either a packet, as in `handleMessage`, or a mistake.
  function locate(...args: Args): [MqttMessage] {
    restoreTopic(args);
    return [(args[2] ?? args[0]) as MqttMessage];
  }
  return Object.defineProperty(adapter.wrapHandler(handler, options, locate), IS_WRAPPED, {});
}

/**
 * A copy of the publish options, with `context` in its user properties. Put `topic` and `payload`
 * beside them, to have these counted against `maxMessageBytes`.
 *
 * It sees no client, so it knows neither the protocol version nor the server's cap. For example:
 * `inject(context, { topic, payload, qos: 1 }, { maxMessageBytes: 2000 })`.
 */
export function inject<T extends object = object>(
  context: TraceContext | undefined,
  publishOptions?: T & MqttMessage,
  options?: Options<MqttMessage>,
): T & { properties?: MqttProperties } {
  const route = { destination: publishOptions?.topic };
  const given: MqttMessage = publishOptions ?? {};
  const { properties } = adapter.inject(context, given, options, route);
  return { ...publishOptions, properties: withoutEmptyHeaders(properties) } as T & object;
}

/**
 * The context on a packet, which is a `message` listener's third argument.
 */
export function extract<M extends MqttMessage>(
  packet: M,
  options?: Options<M>,
): TraceContext | undefined {
  return adapter.extract(packet, options);
}

/** Calls `fn` in the context of a packet. */
export function withMessage<M extends MqttMessage, Result>(
  packet: M,
  fn: () => Result,
  options?: Options<M>,
): Result {
  return adapter.withMessage(packet, fn, options);
}

/** For `for await`. Each turn of the loop's body runs in the context of its packet. */
export function withMessages<M extends MqttMessage>(
  packets: Messages<M>,
  options?: Options<M>,
): AsyncIterable<M> {
  return adapter.withMessages(packets, options);
}
