// OpenTelemetry's baggage, seen as a Baggage and the other way round.
import * as otel from '@opentelemetry/api';
import { Baggage } from '../../src/index.js';
import {
  baggageText,
  encodeValue,
  isKey,
  membersByKey,
  NO_BAGGAGE,
  originOf,
  report,
  valueOf,
} from '../../src/tracer-seam.js';

/** Most baggage only passes through a service, so it is decoded when somebody first looks. */
class BaggageView implements otel.Baggage {
  #decoded: otel.Baggage | undefined;

  constructor(readonly ours: Baggage) {}

  get #theirs(): otel.Baggage {
    this.#decoded ??= decodeBaggage(this.ours);
    return this.#decoded;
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

export function isEmpty(baggage: Baggage): boolean {
  return baggage === NO_BAGGAGE || baggageText(baggage) === '';
}

const CONSUMED_HEADER = otel.createContextKey('trace-carrier consumed baggage');

/** The header that the running handler got its baggage from. */
export function getConsumedHeader(context: otel.Context): string | undefined {
  return context.getValue(CONSUMED_HEADER) as string | undefined;
}

/** The context keeps that header, because the application can replace the baggage through the API. */
export function noteConsumedHeader(base: otel.Context, baggage: Baggage | undefined): otel.Context {
  const origin = baggage && originOf(baggage);
  const isNoted = origin === undefined || origin === getConsumedHeader(base);
  return isNoted ? base : base.setValue(CONSUMED_HEADER, origin);
}

/** The context with this baggage in place of its own. */
export function setBaggage(given: otel.Context, baggage: Baggage | undefined): otel.Context {
  const base = noteConsumedHeader(given, baggage);
  if (baggage && !isEmpty(baggage)) {
    return otel.propagation.setBaggage(base, new BaggageView(baggage));
  }
  return otel.propagation.getBaggage(base) ? otel.propagation.deleteBaggage(base) : base;
}

/** OpenTelemetry's baggage is immutable, so each is encoded once. */
const encoded = new WeakMap<otel.Baggage, Baggage>();

export function getBaggage(context: otel.Context): Baggage | undefined {
  const theirs = otel.propagation.getBaggage(context);
  if (theirs === undefined) return undefined;
  if (theirs instanceof BaggageView) return theirs.ours;

  let ours = encoded.get(theirs);
  if (ours === undefined) {
    ours = encodeBaggage(theirs);
    encoded.set(theirs, ours);
  }
  return ours;
}

function decodeBaggage(ours: Baggage): otel.Baggage {
  const members = [...membersByKey(baggageText(ours))];
  const entries = members.map(([key, member]) => [key, entryOf(member)] as const);
  return otel.propagation.createBaggage(Object.fromEntries(entries));
}

/** A member's properties are what OpenTelemetry calls its metadata. */
function entryOf(member: string): otel.BaggageEntry {
  const value = valueOf(member);
  const semicolon = member.indexOf(';');
  if (semicolon < 0) return { value };
  return { value, metadata: otel.baggageEntryMetadataFromString(member.slice(semicolon + 1)) };
}

function encodeBaggage(theirs: otel.Baggage): Baggage {
  const entries = theirs.getAllEntries();
  const members: string[] = [];
  for (const [key, { value, metadata }] of entries) {
    const pair = `${key}=${encodeValue(String(value))}`;
    const properties = metadata?.toString();
    const member = properties ? `${pair};${properties}` : pair;
    // A comma in the metadata would be read as the start of another member.
    if (isKey(key) && !member.includes(',')) members.push(member);
  }

  const baggage = Baggage.parse(members.join());
  const invalid = entries.length - baggage.size;
  if (invalid > 0) report({}, 'invalid', 'baggage', `invalid members: ${invalid}`);
  return baggage;
}
