// What ought to happen, worked out from the docs alone and without regard to room.
import type { Message } from './brokers.js';
import {
  contextsIn,
  type Found,
  keyOf,
  membersOf,
  type Spelling,
  traceIdsIn,
  valuesOf,
} from './headers.js';
import { appBaggageOf, isFromPartner } from './messages.js';
import { BAGGAGE_CHANGES, type Outcome } from './world.js';

export function restarts({ mode }: { mode?: string }, { body }: Message) {
  return mode === 'restart' || mode === 'throws' || (mode === 'by sender' && isFromPartner(body));
}

/** The members that the `baggage` option lets through. */
export function allowed(members: string[], { baggage = true }: { baggage?: boolean | string[] }) {
  return members.filter((member) =>
    Array.isArray(baggage) ? baggage.includes(keyOf(member)) : baggage,
  );
}

export function isRead({ kind, format }: Spelling, options) {
  if (kind === 'system attribute') return options.traceHeader !== 'never';
  return kind !== 'format' || (options.readFormats?.includes(format) ?? true);
}

/** The context that a consumer with these options finds on a message. */
const contextOf = ({ headers }: Message, options): Found | undefined =>
  contextsIn(headers).find(({ spelling }) => isRead(spelling, options));

/** What a handler gets from its message. */
export function inheritedFrom(message: Message, options) {
  if (restarts(options, message)) return { context: undefined, baggage: [] };
  const baggage = allowed(membersOf(message.headers, 'baggage'), options);
  return { context: contextOf(message, options), baggage };
}

/** Of two members with the same key, the later one wins. */
const merged = (members: string[]) => [
  ...new Map(members.map((member) => [keyOf(member), member])).values(),
];

/** The baggage that is active at the send, which it can be without a context. */
function activeBaggage({ scenario, handled, isInBatch }: Outcome) {
  const { app, consumer } = scenario;
  let members = appBaggageOf(app.context?.baggage ?? 'none');
  if (consumer) members = isInBatch ? [] : inheritedFrom(handled[0], consumer.options).baggage;

  for (const [key, value] of Object.entries(BAGGAGE_CHANGES[app.baggageChange])) {
    members = members.filter((member) => keyOf(member) !== key);
    if (value) members.push(`${key}=${value}`);
  }
  return members;
}

function holdsBaggageOf(message: Message, source: Message) {
  const [held, members] = [message, source].map(({ headers }) => membersOf(headers, 'baggage'));
  return members.length > 0 && members.every((member) => held.includes(member));
}

function holdsTraceOf(message: Message, source: Message) {
  const traceIds = traceIdsIn(source.headers);
  return traceIdsIn(message.headers).some((traceId) => traceIds.includes(traceId));
}

/** The context that a message has already, as a send sees it. */
function existingContext({ scenario, active }: Outcome, { headers }: Message) {
  const { options } = scenario.producer;
  const looksEverywhere = !active || options.existing === 'keep';
  const read = contextsIn(headers).filter(({ spelling }) => isRead(spelling, options));
  if (looksEverywhere) return read[0];
  // A CloudEvent of the active trace hides the formats, which are read after it.
  if (read[0]?.spelling.kind === 'CloudEvents' && read[0].traceId === active.traceId) return;
  return read.find(({ spelling }) => !['CloudEvents', 'system attribute'].includes(spelling.kind));
}

export type Action = 'keep' | 'purge' | 'replace' | 'add';

/** The table of what a send does with trace headers. The first row that applies wins. */
function actionFor(outcome: Outcome, message: Message, existing: Found | undefined): Action {
  const { producer, consumer } = outcome.scenario;
  const holdsWhatWasRefused = outcome.handled
    .filter((source) => restarts(consumer.options, source))
    .some((source) => holdsTraceOf(message, source) || holdsBaggageOf(message, source));
  const isOfActiveTrace = existing && existing.traceId === outcome.active?.traceId;

  if (producer.options.existing === 'keep' && existing) return 'keep';
  if (restarts(producer.options, message) || holdsWhatWasRefused) return 'purge';
  if (producer.options.existing === 'replace' || isOfActiveTrace) return 'replace';
  return existing ? 'keep' : 'add';
}

/** A baggage header that was copied from a consumed message is held to its handler's list too. */
function handlersListFor({ scenario, handled }: Outcome, message: Message) {
  const options = scenario.consumer?.options;
  const hasList = Array.isArray(options?.baggage);
  const isCopied = handled.some((source) => holdsBaggageOf(message, source));
  return hasList && isCopied ? options.baggage : undefined;
}

/** What one message of a send ought to carry. */
export interface Plan {
  given: Message;
  action: Action;
  existing: Found | undefined;
  /** A trace id, `new` for a trace that the send starts, or `undefined` for no trace. */
  traceId: string | undefined;
  state: string[];
  baggage: string[];
  /** There is nothing to write in place of the message's headers, so they stay. */
  goesAsGiven: boolean;
  /** Its baggage header may count as the caller's own, which is not given up to make room. */
  mayOwnBaggage: boolean;
}

export function planFor(outcome: Outcome, given: Message): Plan {
  const { active, handled, isInBatch } = outcome;
  const { options } = outcome.scenario.producer;
  const existing = existingContext(outcome, given);
  const action = actionFor(outcome, given, existing);
  const own = membersOf(given.headers, 'baggage');
  // Baggage beside a traceparent, even an invalid one, belongs to that context.
  const isLone = valuesOf(given.headers, 'traceparent').length === 0;
  const plan = { given, action, existing };
  if (action === 'keep') {
    const { traceId, state } = existing;
    const baggage = allowed(allowed(own, options), { baggage: handlersListFor(outcome, given) });
    return { ...plan, traceId, state, baggage, goesAsGiven: false, mayOwnBaggage: isLone };
  }

  const traceId = active?.traceId ?? (options.startTraces === false ? undefined : 'new');
  const baggage = allowed(activeBaggage(outcome), options);
  const goesAsGiven = action === 'replace' && !traceId && baggage.length === 0;
  const isCopied = handled.some((source) => holdsBaggageOf(given, source));
  const merges = goesAsGiven || (action === 'add' && isLone);
  return {
    ...plan,
    traceId,
    state: active?.state ?? [],
    baggage: merges && !isCopied ? merged([...allowed(own, options), ...baggage]) : baggage,
    goesAsGiven,
    // A batch handler has no one message that is being handled, so a copy may pass for its own.
    mayOwnBaggage: action === 'add' && (!isCopied || isInBatch),
  };
}
