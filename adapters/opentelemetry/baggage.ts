// OpenTelemetry's baggage, seen as a Baggage and the other way round.
import * as otel from '@opentelemetry/api';
import { encodeValue, isKey, membersByKey, valueOf } from '../../src/tracer-seam.js';
import { report } from '../../src/tracer-seam.js';
import { Baggage } from '../../src/index.js';

/** Most baggage only passes through a service, so it is decoded when somebody first looks. */
class BaggageView implements otel.Baggage {
  #decoded: otel.Baggage | undefined;

  constructor(readonly ours: Baggage) {}

  get #theirs(): otel.Baggage {
    return (this.#decoded ??= fromBaggage(this.ours));
  }

  getEntry(key: string): otel.BaggageEntry | undefined {
    return this.#theirs.getEntry(key);
  }
  getAllEntries(): [string, otel.BaggageEntry][] {
    return this.#theirs.getAllEntries();
  }
  setEntry(key: string, entry: otel.BaggageEntry): otel.Baggage {
    return this.#theirs.setEntry(key, entry);
  }
  removeEntry(key: string): otel.Baggage {
    return this.#theirs.removeEntry(key);
  }
  removeEntries(...keys: string[]): otel.Baggage {
    return this.#theirs.removeEntries(...keys);
  }
  clear(): otel.Baggage {
    return this.#theirs.clear();
  }
}

export function withBaggage(base: otel.Context, baggage: Baggage | undefined): otel.Context {
  if (baggage?.size) return otel.propagation.setBaggage(base, new BaggageView(baggage));
  return otel.propagation.getBaggage(base) ? otel.propagation.deleteBaggage(base) : base;
}

/** OpenTelemetry's baggage is immutable, so each is encoded once. */
const encoded = new WeakMap<otel.Baggage, Baggage>();

export function baggageIn(context: otel.Context): Baggage | undefined {
  const theirs = otel.propagation.getBaggage(context);
  if (!theirs) return undefined;
  if (theirs instanceof BaggageView) return theirs.ours;
  let ours = encoded.get(theirs);
  if (!ours) encoded.set(theirs, (ours = toBaggage(theirs)));
  return ours;
}

function fromBaggage(ours: Baggage): otel.Baggage {
  const members = membersByKey(ours.serialize(Infinity));
  const entries = [...members].map(([key, member]): [string, otel.BaggageEntry] => {
    const value = valueOf(member);
    const properties = /;(.*)/.exec(member)?.[1];
    if (!properties) return [key, { value }];
    return [key, { value, metadata: otel.baggageEntryMetadataFromString(properties) }];
  });
  return otel.propagation.createBaggage(Object.fromEntries(entries));
}

function toBaggage(theirs: otel.Baggage): Baggage {
  const entries = theirs.getAllEntries();
  const members = entries.flatMap(([key, { value, metadata }]) => {
    const member = [`${key}=${encodeValue(String(value))}`, metadata?.toString()]
      .filter(Boolean)
      .join(';');
    return isKey(key) && !member.includes(',') ? [member] : [];
  });
  const baggage = Baggage.parse(members.join());
  const invalid = entries.length - baggage.size;
  if (invalid) report({}, 'invalid', 'baggage', `invalid members: ${invalid}`);
  return baggage;
}
