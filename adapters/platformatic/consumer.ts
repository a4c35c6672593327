// Replaces a consumer's `consume`, so that each stream that it gives is wrapped.
import type { Instrument } from '../../src/index.js';
import { isPlainPromise, isTraceHeader, wrapMethods } from '../../src/kit.js';
import { instrumentReadStream, type ReadStream } from '../kafka/read-stream.js';
import { clusterIdOf, optionsOf } from './client.js';
import { tolerateTraceHeaders } from './deserializers.js';
import type { ClientOptions, PlatformaticMessage, PlatformaticRoute } from './types.js';

type Callback = (this: unknown, error: unknown, stream?: unknown) => unknown;

interface Consumer {
  consume: (options: ClientOptions | undefined, ...rest: unknown[]) => unknown;
  groupId?: string;
}

const LOOP =
  "for await (const message of withMessages(stream)) { … }, from 'trace-carrier/platformatic'.";

export function consumerInstrument(
  client: object,
): Instrument<PlatformaticMessage, PlatformaticRoute> {
  return (_sender, receiver, wrapChild) => {
    const consumer = client as Consumer;
    const route = { groupId: consumer.groupId, clusterId: clusterIdOf(consumer) };
    const isTraceName = (name: string): boolean => isTraceHeader(name, receiver.options().aliases);
    const withTolerance = tolerateTraceHeaders(optionsOf(consumer), isTraceName);

    /** A user's mock may give anything for a stream. */
    function wrapStream<T>(given: T): T {
      const stream = given as ReadStream | undefined;
      if (typeof stream?.emit !== 'function') return given;
      wrapChild(stream, (_none, ofStream) => instrumentReadStream(stream, ofStream, route, LOOP));
      return given;
    }

    wrapMethods(consumer, {
      consume: (original) =>
        function (this: unknown, given, ...rest) {
          const options = withTolerance(given);
          const [callback, ...others] = rest;
          if (typeof callback !== 'function') {
            const result = original.call(this, options, ...rest);
            return isPlainPromise(result) ? result.then(wrapStream) : wrapStream(result);
          }
          const answer: Callback = function (...args) {
            wrapStream(args[1]);
            return (callback as Callback).apply(this, args);
          };
          return original.call(this, options, answer, ...others);
        },
    });
  };
}
