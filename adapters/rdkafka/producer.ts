// Replaces a producer's `produce`.
import type { Instrument } from '../../src/index.js';
import { warnOnce, wrapMethods } from '../../src/kit.js';
import { mayHaveDefault, warnOfDefault, yieldingToSpies } from '../common/overrides.js';
import { clientMaxBytesOf } from '../kafka/size.js';
import type { KafkaMessage, KafkaRoute } from '../kafka/types.js';
import { watchReports } from './reports.js';

export type ProduceArguments = [
  topic: string,
  partition?: number | null,
  value?: unknown,
  key?: unknown,
  timestamp?: unknown,
  opaque?: unknown,
  headers?: unknown,
];
export type Produce = (this: unknown, ...args: ProduceArguments) => unknown;

/** What is used of a producer whose class extends one of the client's. */
interface Producer {
  /** The binding to librdkafka. Its `produce` has the same parameters, and returns an error's code. */
  getClient: () => { produce: Produce };
  /** Throws the error for a code. */
  _errorWrap: (errorCode: unknown) => unknown;
}

const HEADERS_AT = 6;
const NO_ERROR = 0;
const NOT_A_LIST =
  "Kafka's produce was given headers that are no list, so the client sends none and the message " +
  'is not traced. Pass them as [{ name: value }].';

export function producerInstrument(producer: object): Instrument<KafkaMessage, KafkaRoute> {
  return (sender, receiver) => {
    // A `HighLevelProducer` keeps the plain method under this name, and calls it after its serializers.
    const name = '_oldProduce' in producer ? '_oldProduce' : 'produce';
    const clientMaxBytes = clientMaxBytesOf(producer);

    function wrapProduce(original: Produce): Produce {
      const wrapped = { client: producer, name, original };
      const mayDefaultHeaders = mayHaveDefault(wrapped, HEADERS_AT);

      return function (...args) {
        const [topic, partition, value, key, timestamp, opaque, headers] = args;
        const asGiven = (): unknown => original.apply(this, args);
        // The client has its own answer to a call of the wrong shape.
        if (typeof topic !== 'string' || !receiver.options().enabled) return asGiven();
        if (headers && !Array.isArray(headers)) {
          warnOnce(NOT_A_LIST, NOT_A_LIST);
          return untilReported(undefined, asGiven);
        }
        if (headers === undefined && mayDefaultHeaders) {
          warnOfDefault(wrapped);
          return untilReported(undefined, asGiven);
        }

        const message: KafkaMessage & { topic: string } = {
          topic,
          // -1 leaves the partition to the client.
          partition: partition === -1 ? undefined : partition,
          key,
          value,
          timestamp: timestamp ?? undefined,
          headers: headers as object[] | undefined,
        };
        const route = { destination: topic, isNative: true, clientMaxBytes };
        return sender.one(message, route, (traced, receipt) =>
          untilReported(receipt, () => {
            if (traced === message) return asGiven();
            const list = traced.headers;
            return original.call(this, topic, partition, value, key, timestamp, opaque, list);
          }),
        );
      };
    }

    const untilReported = watchReports(producer);
    if (hasOverride(producer)) wrapBinding(producer, wrapProduce);
    else wrapMethods(producer, yieldingToSpies<Record<string, Produce>>({ [name]: wrapProduce }));
  };
}

/** Whether a subclass of the client's producer has a `produce` of its own. */
function hasOverride(producer: object): producer is Producer {
  let definitions = 0;
  let owner = Reflect.getPrototypeOf(producer);
  while (owner !== null) {
    if (Object.hasOwn(owner, 'produce')) definitions += 1;
    owner = Reflect.getPrototypeOf(owner);
  }
  return definitions > 1 && 'getClient' in producer && '_errorWrap' in producer;
}

/** An override may change any argument, and only the binding lies below it. */
function wrapBinding(producer: Producer, wrapProduce: (original: Produce) => Produce): void {
  wrapMethods(producer.getClient(), {
    produce(original) {
      // The client would throw for the code only after the span has ended.
      const produce = wrapProduce(function (...args) {
        return producer._errorWrap(original.apply(this, args));
      });
      return function (...args) {
        produce.apply(this, args);
        return NO_ERROR;
      };
    },
  });
}
