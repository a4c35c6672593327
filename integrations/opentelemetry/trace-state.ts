// OpenTelemetry's tracestate, seen as a TraceState and the other way round.
import type * as otel from '@opentelemetry/api';
import { TraceState } from '../../src/index.js';
import { isMember, keyOf, MAX_MEMBERS, report } from '../../src/tracer-seam.js';
import { isSentrysNote } from './sentry.js';

const NO_MEMBERS: ReadonlyMap<string, string> = new Map();

/**
 * What OpenTelemetry is handed. Samplers expect a `set` that never throws, and some read back
 * members that are not valid in a header. Such a member stays in this process.
 */
export class TraceStateView implements otel.TraceState {
  readonly #unsendable: ReadonlyMap<string, string>;

  constructor(
    readonly ours: TraceState,
    unsendable: ReadonlyMap<string, string> = NO_MEMBERS,
  ) {
    this.#unsendable = unsendable;
  }

  get(key: string): string | undefined {
    return this.#unsendable.get(key) ?? this.ours.get(key);
  }

  set(key: string, value: string): TraceStateView {
    if (isValid(key, value)) {
      return new TraceStateView(this.ours.set(key, value), without(this.#unsendable, key));
    }
    reportInvalid(key);
    return new TraceStateView(this.ours, new Map(this.#unsendable).set(key, value));
  }

  unset(key: string): TraceStateView {
    return new TraceStateView(this.ours.unset(key), without(this.#unsendable, key));
  }

  serialize(): string {
    return this.ours.serialize();
  }
}

/** OpenTelemetry's tracestate is immutable, and a span shares its parent's, so each is read once. */
const converted = new WeakMap<otel.TraceState, TraceState>();

/** The valid members of any tracer's tracestate. */
export function toTraceState(theirs: otel.TraceState): TraceState {
  if (theirs instanceof TraceStateView) return theirs.ours;

  let ours = converted.get(theirs);
  if (ours === undefined) {
    ours = TraceState.parse(validMembersOf(theirs).slice(0, MAX_MEMBERS).join());
    converted.set(theirs, ours);
  }
  return ours;
}

function validMembersOf(state: otel.TraceState): string[] {
  // This may be a TraceState of ours, which cuts itself to 512 bytes unless it is given a limit.
  const text = (state as TraceState).serialize(Infinity);
  const members: string[] = [];
  for (const piece of text.split(',')) {
    // Some tracers allow commas in a value, so a piece that looks like a member may be none.
    const key = keyOf(piece);
    const value = state.get(key);
    if (value === undefined) continue;

    if (isValid(key, value)) members.push(`${key}=${value}`);
    else reportInvalid(key);
  }
  return members;
}

function isValid(key: unknown, value: unknown): boolean {
  return typeof key === 'string' && typeof value === 'string' && isMember(`${key}=${value}`);
}

function reportInvalid(key: unknown): void {
  if (isSentrysNote(key)) return;
  report({}, 'invalid', 'tracestate', "a member of a span's tracestate is not valid");
}

function without(members: ReadonlyMap<string, string>, key: string): ReadonlyMap<string, string> {
  if (!members.has(key)) return members;
  const others = new Map(members);
  others.delete(key);
  return others;
}
