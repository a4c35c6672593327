// A consumer's stream ends if a deserializer throws. That of a schema registry parses each header as
// JSON, so it would throw for the traceparent of any tracer. Here such a header is given as text.
import { copyWith } from '../common/copy.js';
import type { ClientOptions, Codec, Serializers } from './types.js';

/**
 * The client deserializes a header's name, and right after that its value. The constructor may have
 * been given one of the two deserializers and `consume` the other, so a consumer has one of these.
 */
interface Header {
  readonly isTraceName: (name: string) => boolean;
  isTraceHeader: boolean;
}

type OptionsForConsume = (given: ClientOptions | undefined) => ClientOptions | undefined;

const asItIs: Codec = (name: unknown) => name;

/** Changes `own`, which is the client's copy of its options, and returns what to give to `consume`. */
export function tolerateTraceHeaders(
  own: ClientOptions | undefined,
  isTraceName: Header['isTraceName'],
): OptionsForConsume {
  const header: Header = { isTraceName, isTraceHeader: false };
  if (own) Object.assign(own, changesTo(own, header));

  return (given) => {
    if (!given) return given;
    const changes = changesTo(given, header);
    // The constructor's deserializers win over these, so the one for names is only added here.
    const merged = { ...given.deserializers, ...own?.deserializers };
    if (merged.headerValue && !merged.headerKey) {
      const deserializers = { ...given.deserializers, headerKey: asItIs };
      changes.deserializers = tolerant(deserializers, header);
    }
    return Object.keys(changes).length > 0 ? copyWith(given, changes) : given;
  };
}

function changesTo({ deserializers, registry }: ClientOptions, header: Header): ClientOptions {
  const changes: ClientOptions = {};
  if (deserializers?.headerKey ?? deserializers?.headerValue) {
    changes.deserializers = tolerant(deserializers, header);
  }
  if (typeof registry?.getDeserializers === 'function') {
    const getDeserializers = (): Serializers =>
      tolerant({ headerKey: asItIs, ...registry.getDeserializers() }, header);
    changes.registry = copyWith(registry, { getDeserializers });
  }
  return changes;
}

function tolerant(deserializers: Serializers, header: Header): Serializers {
  function deserialize(deserializer: Codec, args: unknown[]): unknown {
    try {
      return Reflect.apply(deserializer, undefined, args);
    } catch (error) {
      if (!header.isTraceHeader) throw error;
      const [bytes = ''] = args;
      return String(bytes);
    }
  }

  const { headerKey, headerValue } = deserializers;
  const result: Serializers = { ...deserializers };
  if (headerKey) {
    result.headerKey = (...args: unknown[]) => {
      header.isTraceHeader = header.isTraceName(String(args[0]));
      return deserialize(headerKey, args);
    };
  }
  if (headerValue) result.headerValue = (...args: unknown[]) => deserialize(headerValue, args);
  return result;
}
