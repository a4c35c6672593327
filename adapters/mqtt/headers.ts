// The headers of an MQTT 5 message are its user properties, which are a plain object.
import type { Getter, Setter } from '../../src/index.js';
import {
  copyOwn,
  copyTable,
  copyWithClass,
  defaultGetter,
  defaultSetter,
  isPlainObject,
} from '../../src/kit.js';
import { PAIR_OVERHEAD } from './size.js';
import type { MqttMessage, MqttProperties } from './types.js';

/** Reads `userProperties`, for the core's `extract`. */
export const getter: Getter<object> = defaultGetter;

/** Writes `userProperties`, for the core's `inject`. It cannot see the rest of the packet. */
export const setter: Setter<object> = {
  ...defaultSetter,
  cost: (name, value) => PAIR_OVERHEAD + name.length + value.length,
};

/** A copy of a message or of publish options. */
export function withProperties<T extends MqttMessage>(
  source: T | undefined,
  properties: MqttProperties | undefined,
): T {
  const copy = copyWithClass(Object(source) as T);
  copy.properties = properties;
  return copy;
}

/** A copy that has user properties of its own to write into. */
export function copyProperties(properties: MqttProperties | undefined): MqttProperties {
  if (!properties) return { userProperties: {} };
  // The client writes only the properties that it can enumerate.
  const written: MqttProperties = isPlainObject(properties) ? properties : copyTable(properties);
  const userProperties = written.userProperties ?? {};
  if (typeof userProperties !== 'object' || Array.isArray(userProperties)) {
    throw new TypeError('userProperties is not an object of names and values');
  }
  const copy = copyWithClass(properties);
  copy.userProperties = copyOwn(userProperties) as typeof userProperties;
  return copy;
}

/** The client writes nothing of a packet whose `userProperties` is empty, and never calls back. */
export function withoutEmptyHeaders(
  properties: MqttProperties | undefined,
): MqttProperties | undefined {
  const userProperties = properties?.userProperties;
  if (!userProperties || Object.values(userProperties).some(isWritten)) return properties;
  const others = copyWithClass(properties);
  delete others.userProperties;
  return others;
}

function isWritten(value: string | string[]): boolean {
  return !Array.isArray(value) || value.length > 0;
}
