// Message attributes, which SQS and SNS have in common.
import type { Getter, Setter } from '../../src/index.js';
import { defaultGetter, defaultSetter, MAX_VALUE_BYTES } from '../../src/kit.js';
import { attributeCost, roomInAttributes } from './size.js';
import type { Attribute } from './types.js';

export function stringAttribute(value: string): { DataType: string; StringValue: string } {
  return { DataType: 'String', StringValue: value };
}

/** Reads a map of message attributes, for the core's `extract`. */
export const getter: Getter<object> = {
  get(attributes, name) {
    const attribute = defaultGetter.get(attributes, name) as Attribute | undefined;
    if (!attribute) return attribute;
    // If it has no value in any known form, the core reports what it is that was found.
    return valueOf(attribute) ?? attribute;
  },
};

function valueOf(attribute: Attribute): unknown {
  const { StringValue, BinaryValue, stringValue, binaryValue, Type, Value } = attribute;
  const fromSdk = StringValue ?? BinaryValue;
  const fromLambda = stringValue ?? fromBase64(binaryValue);
  const isBase64 = typeof Type === 'string' && Type.startsWith('Binary');
  return fromSdk ?? fromLambda ?? (isBase64 ? fromBase64(Value) : Value);
}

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
  delete: defaultSetter.delete,
  cost: attributeCost,
  room: roomInAttributes,
  // dd-trace's consumers on AWS read only its one JSON attribute.
  packsFormats: true,
};
