// Message attributes, which SQS and SNS have in common.
import { defaultGetter, defaultSetter } from '../../src/carrier/carrier.js';
import { MAX_VALUE_BYTES } from '../../src/carrier/decode.js';
import type { AdapterDefinition, Gauge, Getter, Setter } from '../../src/index.js';
import { copyOf } from '../../src/messaging/copy.js';

/** One attribute as the SDK has it, as Lambda has it for SQS, or as SNS delivers it. */
interface Attribute {
  DataType?: string;
  StringValue?: string;
  BinaryValue?: Uint8Array;
  stringValue?: string;
  binaryValue?: string;
  Type?: string;
  Value?: string;
}

const MAX_ATTRIBUTES = 10;
const TYPE = 'String';

export function stringAttribute(value: string): { DataType: string; StringValue: string } {
  return { DataType: TYPE, StringValue: value };
}

/** Reads a map of message attributes, for the core's `extract`. */
export const getter: Getter<object> = {
  get(attributes, name) {
    const attribute = defaultGetter.get(attributes, name) as Attribute | undefined;
    if (!attribute) return attribute;
    const { StringValue, stringValue, BinaryValue, binaryValue, Type, Value } = attribute;
    const isBase64 = typeof Type === 'string' && Type.startsWith('Binary');
    const delivered = isBase64 ? fromBase64(Value) : Value;
    // With none of these, the core reports what it is that was found.
    return (
      StringValue ?? stringValue ?? BinaryValue ?? fromBase64(binaryValue) ?? delivered ?? attribute
    );
  },
};

/** Text that the core is going to refuse for its length is not decoded. */
function fromBase64(text: unknown): unknown {
  const isReadable = typeof text === 'string' && text.length < 2 * MAX_VALUE_BYTES;
  return isReadable ? Buffer.from(text, 'base64') : text;
}

/** Writes a map of message attributes, for the core's `inject`. It cannot see the body. */
export const setter: Setter<object> = {
  set(attributes, name, value) {
    defaultSetter.delete(attributes, name);
    (attributes as Record<string, Attribute>)[name] = stringAttribute(value);
  },
  delete: (attributes, name) => defaultSetter.delete(attributes, name),
  cost: (name, value) => name.length + TYPE.length + value.length,
  room: (attributes) => ({
    fields: freeSlots(attributes),
    cap: `the limit of ${MAX_ATTRIBUTES} attributes`,
  }),
};

/** The SDK leaves out an attribute that is `undefined` or `null`. */
function presentIn(attributes: object | undefined): [string, Attribute][] {
  return Object.entries<Attribute>({ ...attributes }).filter(([, attribute]) => attribute);
}

function freeSlots(attributes: object | undefined): number {
  return MAX_ATTRIBUTES - presentIn(attributes).length;
}

interface Service<M> {
  name: string;
  /** The default cap on a message. */
  maxBytes: number;
  /** The cap on a batch, given the one on a message. */
  maxBatchBytes: (maxBytes: number) => number;
  bodyOf: (message: M) => string | undefined;
  /** Copies those attributes that the service's client would send. */
  copyAttributes: (attributes: object | undefined) => object;
}

/** How a service's messages are copied and measured: the body, and each name, type and value. */
export function sendingTo<M extends { MessageAttributes?: object }>(
  service: Service<M>,
): Pick<AdapterDefinition<M, object>, 'getter' | 'setter' | 'copy' | 'room' | 'batchRoom'> {
  function sizeOf(message: M, { bytesOf }: Gauge): number {
    let bytes = bytesOf(service.bodyOf(message));
    for (const [name, attribute] of presentIn(message.MessageAttributes)) {
      const { DataType, StringValue, BinaryValue } = attribute;
      bytes += bytesOf(name) + bytesOf(DataType) + bytesOf(StringValue) + bytesOf(BinaryValue);
    }
    return bytes;
  }

  return {
    getter,
    setter,
    copy: (message) => ({
      ...copyOf(message),
      MessageAttributes: service.copyAttributes(message.MessageAttributes),
    }),
    room(message, gauge) {
      const cap = gauge.maxBytes ?? service.maxBytes;
      return {
        bytes: cap - sizeOf(message, gauge),
        fields: freeSlots(message.MessageAttributes),
        cap: `the ${service.name} message of ${cap} bytes and ${MAX_ATTRIBUTES} attributes`,
      };
    },
    batchRoom(messages, gauge) {
      const cap = service.maxBatchBytes(gauge.maxBytes ?? service.maxBytes);
      return {
        bytes: messages.reduce((left, message) => left - sizeOf(message, gauge), cap),
        cap: `the ${service.name} batch of ${cap} bytes`,
      };
    },
  };
}
