import type { Setter } from '../../src/index.js';
import { setter as attributeSetter } from '../aws/headers.js';
import type { Attribute } from '../aws/types.js';

/**
 * Like the setter for SQS, but `_datadog` is Binary, as Datadog's tracers write it. Inside an SNS
 * envelope, dd-trace for Node.js reads no other type. The tracer for Java gives a second reason: a
 * subscription's filter policy fails, in silence, on a String attribute that holds JSON.
 */
export const setter: Setter<object> = {
  ...attributeSetter,
  set(attributes, name, value) {
    attributeSetter.set(attributes, name, value);
    if (name !== '_datadog') return;
    const binary: Attribute = { DataType: 'Binary', BinaryValue: Buffer.from(value) };
    (attributes as Record<string, Attribute>)[name] = binary;
  },
};
