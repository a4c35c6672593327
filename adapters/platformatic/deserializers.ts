// A consumer's stream ends if a deserializer throws. That of a schema registry parses each header as
// JSON, so it would throw for the traceparent of any tracer. Here such a header is given as text.
import { copyWith } from '../common/copy.js';
import type { ClientOptions, Codec, Serializers } from './types.js';

type IsTraceName = (name: string) => boolean;

/** What to put in place of the `deserializers` and the `registry` among these options. */
export function tolerantOptions(
  { deserializers, registry }: ClientOptions,
  isTraceName: IsTraceName,
): ClientOptions {
  const changes: ClientOptions = {};
  if (deserializers?.headerKey ?? deserializers?.headerValue) {
    changes.deserializers = tolerant(deserializers, isTraceName);
  }
  if (typeof registry?.getDeserializers === 'function') {
    const getDeserializers = (): Serializers => tolerant(registry.getDeserializers(), isTraceName);
    changes.registry = copyWith(registry, { getDeserializers });
  }
  return changes;
}

/** The client deserializes a header's name, and right after that its value. */
function tolerant(deserializers: Serializers, isTraceName: IsTraceName): Serializers {
  const { headerKey, headerValue } = deserializers;
  let isTraceHeader = false;

  function deserialize(deserializer: Codec, args: unknown[]): unknown {
    try {
      return Reflect.apply(deserializer, undefined, args);
    } catch (error) {
      if (!isTraceHeader) throw error;
      return String(args[0]);
    }
  }

  const result: Serializers = { ...deserializers };
  result.headerKey = (...args: unknown[]) => {
    const [name] = args;
    isTraceHeader = isTraceName(String(name));
    return headerKey ? deserialize(headerKey, args) : name;
  };
  if (headerValue) result.headerValue = (...args: unknown[]) => deserialize(headerValue, args);
  return result;
}
