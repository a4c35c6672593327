import type { AdapterDefinition } from '../../src/index.js';
import { definition as kafka } from '../kafka/definition.js';
import { W3C_NAME } from '../kafka/size.js';
import { isMap } from '../kafka/types.js';
import { acceptedHeaders, entriesOf } from './serializers.js';
import { roomInSend, roomOnMessage, serializersIn } from './size.js';
import type { PlatformaticMessage, PlatformaticOptions, PlatformaticRoute } from './types.js';

export const definition: AdapterDefinition<
  PlatformaticMessage,
  object,
  PlatformaticRoute,
  PlatformaticOptions
> = {
  ...kafka,
  options: {
    serializers: {
      accepts: (value) => typeof value === 'object' && value !== null,
      expected: "an object with the producer's serializers",
    },
  },
  peekHeaders: headersWithRepeats,
  room: roomOnMessage,
  batchRoom: roomInSend,

  afterInject(copy, given, gauge) {
    const serializers = serializersIn(gauge);
    if (serializers === undefined) return;
    const own = new Map(entriesOf(given.headers));
    const isAdded = ([name, value]: [unknown, unknown]): boolean =>
      !own.has(name) || !Object.is(own.get(name), value) || W3C_NAME.test(String(name));
    copy.headers = acceptedHeaders(copy, serializers, isAdded);
  },
};

/** A Map with names as text keeps only the last repeat of a header, but a list's parts all count. */
function headersWithRepeats({ headers, headerEntries }: PlatformaticMessage): object | undefined {
  if (!headers || !headerEntries || !isMap(headers)) return undefined;
  // The application may have removed a header from the Map.
  const present = headerEntries.filter(([name]) => headers.has(name));
  if (present.length <= headers.size) return undefined;
  return present.map(([name, value]) => ({ [String(name)]: value }));
}
