// OpenTelemetry's baggage, seen as a Baggage and the other way round.
import * as otel from '@opentelemetry/api';
import { encodeValue, isKey, parseMembers, valueOf } from '../../src/baggage-grammar.js';
import { report } from '../../src/events.js';
import { Baggage } from '../../src/index.js';

/** Each conversion is made once, and baggage that makes the round trip is the same value. */
const ourBaggage = new WeakMap<otel.Baggage, Baggage>();

export function withBaggage(base: otel.Context, baggage: Baggage | undefined): otel.Context {
  if (!baggage?.size) {
    return otel.propagation.getBaggage(base) ? otel.propagation.deleteBaggage(base) : base;
  }
  const { members } = parseMembers(baggage.serialize(Infinity));
  const entries = [...members].map(([key, member]): [string, otel.BaggageEntry] => {
    const value = valueOf(member);
    const properties = /;(.*)/.exec(member)?.[1];
    if (!properties) return [key, { value }];
    return [key, { value, metadata: otel.baggageEntryMetadataFromString(properties) }];
  });
  const theirs = otel.propagation.createBaggage(Object.fromEntries(entries));
  ourBaggage.set(theirs, baggage);
  return otel.propagation.setBaggage(base, theirs);
}

export function baggageIn(context: otel.Context): Baggage | undefined {
  const theirs = otel.propagation.getBaggage(context);
  if (!theirs) return undefined;
  const ours = ourBaggage.get(theirs) ?? toBaggage(theirs);
  ourBaggage.set(theirs, ours);
  return ours;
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
