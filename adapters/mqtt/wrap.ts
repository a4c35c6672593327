// Replaces a client's `publish`, `publishAsync` and `subscribe`.
import type { Receipt, Receiver, Sender } from '../../src/index.js';
import { bindToCaller, settlingCallback, wrapMethods, type Wrappers } from '../../src/kit.js';
import { copyWith } from '../common/copy.js';
import { mayHaveDefault, warnOfDefault, yieldingToSpies } from '../common/overrides.js';
import { withoutEmptyHeaders, withProperties } from './headers.js';
import { lacksProperties } from './size.js';
import type { ClientState, MqttMessage, MqttRoute } from './types.js';

type Callback = (this: unknown, error?: unknown, ...rest: unknown[]) => unknown;
type PublishOptions = MqttMessage & { cbStorePut?: Callback };
type PublishArguments = [topic: string, payload: string | Buffer, ...rest: unknown[]];
type Publish = (this: unknown, ...args: PublishArguments) => unknown;

const OPTIONS_AT = 2;
const CALLBACK_AT = 3;

export interface Publisher {
  publish: Publish;
  publishAsync: Publish;
}

export function publishWrappers(
  client: ClientState,
  sender: Sender<MqttMessage, MqttRoute>,
  receiver: Receiver<MqttMessage, MqttRoute>,
): Wrappers<Publisher> {
  /** A call of another shape is another client's, as a broker's `publish(packet, callback)` is. */
  function isTraced([topic, payload]: PublishArguments): boolean {
    return (
      typeof topic === 'string' &&
      typeof payload !== 'function' &&
      receiver.options().enabled === true
    );
  }

  function trace(
    [givenTopic, payload]: PublishArguments,
    given: PublishOptions | undefined,
    deliver: (options: PublishOptions | undefined, receipt?: Receipt) => unknown,
  ): unknown {
    const options = given?.cbStorePut ? withBoundStoreCallback(given, given.cbStorePut) : given;
    const topic = givenTopic || topicOfAlias(client, options?.properties?.topicAlias);
    const message: MqttMessage = Object.assign({}, options);
    message.topic = topic;
    message.payload = payload;
    return sender.one(message, { destination: topic, client }, (traced, receipt) => {
      const properties = withoutEmptyHeaders(traced.properties);
      const isUnchanged = properties === message.properties || lacksProperties(client);
      return deliver(isUnchanged ? options : withProperties(options, properties), receipt);
    });
  }

  function wrapPublish(original: Publish): Publish {
    const wrapped = { client, name: 'publish', original };
    const mayDefaultOptions = mayHaveDefault(wrapped, OPTIONS_AT);
    const mayDefaultCallback = mayHaveDefault(wrapped, CALLBACK_AT);

    return function (...args) {
      if (!isTraced(args)) return original.apply(this, args);
      const [topic, payload, third, fourth, ...rest] = args;
      const given = typeof third === 'function' ? undefined : (third as PublishOptions);
      const last = typeof third === 'function' ? third : fourth;
      const bound = typeof last === 'function' ? bindToCaller(last as Callback) : undefined;
      if (given === undefined && mayDefaultOptions) {
        warnOfDefault(wrapped);
        return original.apply(
          this,
          args.map((each) => (bound && each === last ? bound : each)) as PublishArguments,
        );
      }

      return trace(args, given, (options, receipt) => {
        // A callback of ours would hide the 'error' event of a client that is disconnecting.
        const canAddCallback = !client.disconnecting && !mayDefaultCallback;
        const isAnswered = bound !== undefined || (given?.qos && canAddCallback);
        const callback = receipt && isAnswered ? settlingCallback(receipt, bound) : bound;
        if (callback) return original.call(this, topic, payload, options, callback, ...rest);
        if (options === given) return original.apply(this, args);
        return original.call(this, topic, payload, options, ...args.slice(3));
      });
    };
  }

  function wrapPublishAsync(original: Publish): Publish {
    const wrapped = { client, name: 'publishAsync', original };
    const mayDefaultOptions = mayHaveDefault(wrapped, OPTIONS_AT);

    return function (...args) {
      if (!isTraced(args)) return original.apply(this, args);
      const [topic, payload, given, ...rest] = args;
      if (given === undefined && mayDefaultOptions) {
        warnOfDefault(wrapped);
        return original.apply(this, args);
      }
      return trace(args, given as PublishOptions | undefined, (options) =>
        options === given
          ? original.apply(this, args)
          : original.call(this, topic, payload, options, ...rest),
      );
    };
  }

  // The real client's `publishAsync` calls `publish`, so the wrapper of that is the lower one.
  if (isRealClient(client)) return yieldingToSpies<Publisher>({ publish: wrapPublish });
  return yieldingToSpies<Publisher>({ publish: wrapPublish, publishAsync: wrapPublishAsync });
}

/** An automocked client has the methods of the real one, but not what its constructor sets. */
function isRealClient(client: ClientState): boolean {
  return 'getLastMessageId' in client && typeof client.options?.protocolVersion === 'number';
}

/** A publish with an empty topic goes to the one that its alias was registered for. */
function topicOfAlias(client: ClientState, alias: number | undefined): string | undefined {
  return alias ? client.topicAliasSend?.getTopicByAlias(alias) : undefined;
}

function withBoundStoreCallback(options: PublishOptions, callback: Callback): PublishOptions {
  return copyWith(options, { cbStorePut: bindToCaller(callback) });
}

interface Subscriber {
  subscribe: (this: unknown, ...args: unknown[]) => unknown;
}

/** A request is often published from the callback of the subscription to its replies. */
export function bindSubscribeCallback(
  client: object,
  receiver: Receiver<MqttMessage, MqttRoute>,
): void {
  if (typeof (client as Partial<Subscriber>).subscribe !== 'function') return;
  wrapMethods(client as Subscriber, {
    subscribe: (original) =>
      function (...args) {
        const callback = args.at(-1);
        if (typeof callback === 'function' && receiver.options().enabled) {
          args[args.length - 1] = bindToCaller(callback as Callback);
        }
        return original.apply(this, args);
      },
  });
}
