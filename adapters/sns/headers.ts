import type { Setter } from '../../src/index.js';
import { setter as attributeSetter } from '../aws/headers.js';
import type { Attribute } from '../aws/types.js';

/**
 * Like the setter for SQS, but `_datadog` is Binary, as dd-trace writes it. A subscription's filter
 * policy can fail on a String attribute that holds JSON, and it ignores a Binary one.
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
