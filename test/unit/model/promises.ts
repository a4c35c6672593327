// The promises, each as a few checks of what was seen. A check throws if its promise was broken.
import assert from 'node:assert/strict';
import type { Message } from './brokers.js';
import {
  contextsIn,
  everyValueOf,
  type Headers,
  isNamed,
  membersIn,
  membersOf,
  only,
  SPELLINGS,
  traceIdsIn,
  without,
} from './headers.js';
import { APP_TRACEPARENT, isJunk, TRACE_IDS } from './messages.js';
import { allowed, inheritedFrom, isRead, type Plan, planFor, restarts } from './model.js';
import type { Outcome } from './world.js';

/** One message of a send: what it ought to carry, and what the client was given. */
type Pair = Plan & { sent: Message };

export type Case = ReturnType<typeof caseOf>;

export function caseOf(outcome: Outcome) {
  const sent = outcome.calls[0]?.messages ?? [];
  const pairs: Pair[] = sent.map((message, at) => ({
    ...planFor(outcome, outcome.given[at]),
    sent: message,
  }));
  const sizes = outcome.caps.map((cap) => ({ ...cap, size: cap.sizeOf(outcome.given) }));
  return {
    ...outcome,
    options: outcome.scenario.producer.options,
    sent,
    pairs,
    /** The bare client would have delivered the send. */
    isDeliverable: sizes.every(({ size, limit }) => size <= limit),
    /** It would also have left the margin that the library's count may keep. */
    hasMargin: sizes.every(({ size, limit, margin = 0 }) => size + margin <= limit),
  };
}

const DRAWN_TRACE_IDS: string[] = Object.values(TRACE_IDS);
const W3C_NAMES = ['traceparent', 'tracestate', 'baggage'];

const fits = ({ caps }: Case, messages: Message[]) =>
  caps.every(({ sizeOf, limit, margin = 0 }) => sizeOf(messages) + margin <= limit);

const countEvents = ({ events }: Case, field: string, ...types: string[]) =>
  events.filter((event) => event.field === field && types.includes(event.type)).length;

/** Those of `wanted` that are not among `found`. */
const missingFrom = (found: string[], wanted: string[]) =>
  wanted.filter((member) => !found.includes(member));

const ownHeaders = (headers: Headers) => only(headers, (name) => name.startsWith('own-'));
const everyMemberOf = (headers: Headers, name: string) => membersIn(everyValueOf(headers, name));

const isPlanned = ({ traceId }: Plan, found: { traceId: string } | undefined) =>
  found !== undefined &&
  (traceId === 'new' ? !DRAWN_TRACE_IDS.includes(found.traceId) : found.traceId === traceId);

/** The context that goes out. One that is kept may stay where it was, and need no traceparent. */
function contextSent({ action, existing, sent }: Pair) {
  const places = [SPELLINGS.traceparent, action === 'keep' && existing.spelling];
  return contextsIn(sent.headers).find(({ spelling }) => places.includes(spelling));
}

const hasFallback = (pair: Pair) =>
  isPlanned(pair, SPELLINGS.AWSTraceHeader.read(pair.sent.headers));

const lostTraces = ({ pairs }: Case) =>
  pairs.filter((pair) => pair.traceId && !isPlanned(pair, contextSent(pair)));

function lacksState(pair: Pair) {
  return missingFrom(contextSent(pair)?.state ?? [], pair.state).length > 0;
}

function lacksBaggage({ sent, baggage }: Pair) {
  return missingFrom(membersOf(sent.headers, 'baggage'), baggage).length > 0;
}

/** A header's value, or its repeats, with more members. */
function extended(value: Headers[string] | undefined, members: string) {
  if (Array.isArray(value)) return [...value, members];
  return value ? `${value},${members}` : members;
}

const neverBreaksASend = {
  'the client is called once, with every message'({ error, calls, sent, given }: Case) {
    assert.ifError(error);
    assert.equal(calls.length, 1);
    assert.equal(sent.length, given.length);
  },

  'what is within the caps when bare is within them when wrapped'({
    isDeliverable,
    caps,
    sent,
  }: Case) {
    if (!isDeliverable) return;
    for (const { name, limit, sizeOf } of caps) {
      const size = sizeOf(sent);
      assert.ok(size <= limit, `${name} has ${size}, and the cap is ${limit}`);
    }
  },
};

const traceSurvives = {
  'a traceparent is of the trace that the table gives'({ pairs }: Case) {
    for (const pair of pairs.filter(({ goesAsGiven }) => !goesAsGiven)) {
      const found = SPELLINGS.traceparent.read(pair.sent.headers);
      assert.ok(!found || isPlanned(pair, found), `${pair.action} must give ${pair.traceId}`);
    }
  },

  'a trace that the bare client would have passed on is passed on'(seen: Case) {
    if (!seen.hasMargin) return;
    for (const pair of lostTraces(seen)) {
      assert.ok(pair.action !== 'keep' || hasFallback(pair), `${pair.traceId} is lost`);
    }
  },

  'a traceparent is left out only if nothing could have made room for it'(seen: Case) {
    const lost = lostTraces(seen);
    if (!seen.isDeliverable || lost.length === 0) return;
    const lean = seen.pairs.map(({ sent, goesAsGiven, mayOwnBaggage }) => {
      const keepsBaggage = mayOwnBaggage || seen.options.baggage === false;
      const lesser = keepsBaggage ? ['tracestate'] : ['tracestate', 'baggage'];
      return goesAsGiven ? sent : { ...sent, headers: without(sent.headers, ...lesser) };
    });
    for (const at of [lost[0], lost.at(-1)].map((pair) => seen.pairs.indexOf(pair))) {
      const headers = { ...without(lean[at].headers, 'traceparent'), traceparent: APP_TRACEPARENT };
      assert.ok(!fits(seen, lean.with(at, { ...lean[at], headers })), `message ${at} had room`);
    }
  },

  'on SQS, a trace with no room goes into a free AWSTraceHeader'(seen: Case) {
    if (seen.scenario.broker !== 'sqs' || seen.options.traceHeader === 'never') return;
    for (const pair of lostTraces(seen)) {
      const isFree = pair.action === 'purge' || !pair.given.headers.AWSTraceHeader;
      assert.ok(!isFree || hasFallback(pair), `${pair.traceId} is lost`);
    }
  },

  'a tracestate and baggage go whole if the whole send has room'(seen: Case) {
    const { pairs, options, events } = seen;
    // Other tracers' headers come before both, and the room that they need is not counted here.
    const lostFormat = events.some(
      ({ type, field }) => type === 'dropped' && !W3C_NAMES.includes(field),
    );
    const isCut = ({ action, state }: Pair) =>
      action !== 'keep' && state.join().length > (options.maxTracestateBytes ?? 512);
    const lacking = pairs.filter(
      (pair) =>
        (!isCut(pair) && lacksState(pair)) || (pair.baggage.length <= 180 && lacksBaggage(pair)),
    );
    if (!seen.isDeliverable || lostFormat || lacking.length === 0) return;

    const whole = pairs.map(({ sent, traceId, state, baggage }) => {
      const headers = { ...sent.headers };
      if (traceId) headers.traceparent ??= APP_TRACEPARENT;
      if (state.length > 0) headers.tracestate = state.join();
      const missing = missingFrom(membersOf(headers, 'baggage'), baggage);
      if (missing.length > 0) headers.baggage = extended(headers.baggage, missing.join());
      return { ...sent, headers };
    });
    assert.ok(!fits(seen, whole), `message ${pairs.indexOf(lacking[0])} had room for all`);
  },

  'each loss gives an event'(seen: Case) {
    const { pairs, options } = seen;
    const writesState = ({ action }: Pair) => action === 'keep' || options.maxTracestateBytes !== 0;
    const losses = {
      traceparent: lostTraces(seen),
      tracestate: pairs.filter((pair) => writesState(pair) && lacksState(pair)),
      baggage: pairs.filter(lacksBaggage),
    };
    for (const [field, { length }] of Object.entries(losses)) {
      const reported = countEvents(seen, field, 'dropped', 'truncated', 'fallback');
      assert.ok(reported >= length, `${length} lost their ${field}, with ${reported} events`);
    }
  },

  'no header leads a reader to an earlier span of a trace that is replaced'({
    pairs,
    options,
  }: Case) {
    for (const { action, traceId, sent } of pairs) {
      if (action !== 'replace') continue;
      const spanIds = contextsIn(sent.headers)
        .filter((found) => found.traceId === traceId)
        .filter(({ spelling }) => spelling.kind !== 'CloudEvents' && isRead(spelling, options))
        .map(({ spanId }) => spanId);
      assert.ok(new Set(spanIds).size <= 1, `the headers name the spans ${spanIds}`);
    }
  },
};

const dataStaysYours = {
  "the caller's objects are as they were"({ before, after }: Case) {
    assert.deepEqual(after, before);
  },

  'bodies, other headers and other arguments reach the client as given'({
    pairs,
    calls,
    before,
  }: Case) {
    assert.deepEqual(calls[0].rest, before.rest);
    for (const { given, sent } of pairs) {
      assert.ok(sent.body === given.body, 'the body has changed');
      assert.deepEqual(ownHeaders(sent.headers), ownHeaders(given.headers));
    }
  },

  'with baggage off, that header is left alone'({ pairs, options }: Case) {
    if (options.baggage !== false) return;
    for (const { given, sent } of pairs) {
      assert.deepEqual(
        only(sent.headers, isNamed('baggage')),
        only(given.headers, isNamed('baggage')),
      );
    }
  },

  "a CloudEvent's context and the headers of other traces stay"({ pairs, options }: Case) {
    // These two options together ask for the formats to be written over whatever is there.
    const overwritten = (options.existing === 'replace' && options.writeFormats) || [];
    for (const { action, traceId, existing, given, sent } of pairs) {
      if (action === 'purge') continue;
      // A context that is in AWSTraceHeader alone can be replaced as well.
      const fallback =
        action === 'replace' ? SPELLINGS.AWSTraceHeader.read(given.headers) : undefined;
      const involved = [traceId, (existing ?? fallback)?.traceId];
      for (const { spelling } of contextsIn(given.headers)) {
        const position = spelling.read(given.headers);
        const isOther = !involved.includes(position.traceId);
        const stays =
          spelling.kind === 'CloudEvents' || (isOther && !overwritten.includes(spelling.format));
        if (stays) assert.deepEqual(spelling.read(sent.headers), position);
      }
    }
  },

  'a send that keeps every traceparent and has room goes untouched'({
    scenario,
    pairs,
    options,
    hasMargin,
  }: Case) {
    const hasList = [options, scenario.consumer?.options].some((each) =>
      Array.isArray(each?.baggage),
    );
    const mayRewrite = hasList || options.writeFormats || options.traceHeader === 'always';
    const keepsAll = pairs.every(
      ({ action, existing }) => action === 'keep' && existing.spelling.kind === 'traceparent',
    );
    if (mayRewrite || !keepsAll || !hasMargin) return;
    for (const { given, sent } of pairs) assert.deepEqual(sent.headers, given.headers);
  },
};

const ownContext = {
  "a handler has its message's context, or a trace of its own"({ scenario, incoming, seen }: Case) {
    const taken = [...DRAWN_TRACE_IDS];
    incoming.forEach((message, at) => {
      const { options } = scenario.consumer;
      const { context, baggage } = inheritedFrom(message, options);
      if (context) {
        assert.deepEqual(seen[at], { traceId: context.traceId, state: context.state, baggage });
      } else if (options.startTraces === false) {
        assert.equal(seen[at], undefined);
      } else {
        assert.deepEqual(seen[at], { traceId: seen[at]?.traceId, state: [], baggage });
        assert.ok(!taken.includes(seen[at].traceId), `message ${at} is in another's trace`);
        taken.push(seen[at].traceId);
      }
    });
  },

  "a batch handler has no message's context, and not the consumer's"({ isInBatch, active }: Case) {
    if (!isInBatch || !active) return;
    assert.ok(!DRAWN_TRACE_IDS.includes(active.traceId));
    assert.deepEqual([...active.state, ...active.baggage], []);
  },

  "a message that is sent has nothing of its neighbour's"({ pairs }: Case) {
    const started = [];
    for (const { traceId, state, baggage, given, sent } of pairs) {
      const strangers = missingFrom(
        [traceId, ...traceIdsIn(given.headers)],
        traceIdsIn(sent.headers),
      );
      if (traceId === 'new') started.push(...new Set(strangers));
      else assert.deepEqual(strangers, []);

      const own = [...state, ...baggage, ...membersIn(Object.values(given.headers).flat())];
      const members = [
        ...everyMemberOf(sent.headers, 'tracestate'),
        ...everyMemberOf(sent.headers, 'baggage'),
      ];
      assert.deepEqual(missingFrom(own, members), []);
    }
    assert.equal(new Set(started).size, started.length, 'two messages share a new trace');
  },
};

const goesNoFurther = {
  'a handler that restarts has nothing of any sender'({ scenario, incoming, seen }: Case) {
    incoming.forEach((message, at) => {
      if (!restarts(scenario.consumer.options, message) || !seen[at]) return;
      assert.ok(!DRAWN_TRACE_IDS.includes(seen[at].traceId), `message ${at} is continued`);
      assert.deepEqual([...seen[at].state, ...seen[at].baggage], []);
    });
  },

  "a handler has no baggage that the consumer's list leaves out"({ scenario, seen }: Case) {
    for (const { baggage } of seen.filter(Boolean)) {
      assert.deepEqual(baggage, allowed(baggage, scenario.consumer.options));
    }
  },

  'a purge leaves no header but those of the active context'({ pairs, options }: Case) {
    for (const pair of pairs.filter(({ action }) => action === 'purge')) {
      const leftAlone = options.baggage === false ? ['baggage'] : [];
      const headers = without(pair.sent.headers, ...leftAlone);
      for (const traceId of traceIdsIn(headers)) {
        assert.ok(isPlanned(pair, { traceId }), `the trace ${traceId} goes on`);
      }
      for (const [name, value] of Object.entries(headers)) {
        const isNeverWritten = /^(ce|googclient)_/.test(name);
        assert.ok(!isJunk(value) && !isNeverWritten, `${name} goes on`);
      }
      assert.deepEqual(missingFrom(pair.state, everyMemberOf(headers, 'tracestate')), []);
      assert.deepEqual(missingFrom(pair.baggage, everyMemberOf(headers, 'baggage')), []);
    }
  },

  "no baggage goes out that the producer's list leaves out"({ sent, options }: Case) {
    if (!Array.isArray(options.baggage)) return;
    for (const members of sent.map(({ headers }) => everyMemberOf(headers, 'baggage'))) {
      assert.deepEqual(members, allowed(members, options));
    }
  },

  'copied baggage does not bring back what a list or withBaggage took out'(seen: Case) {
    const { pairs, options, isInBatch, scenario } = seen;
    if (options.baggage === false) return;
    for (const { action, goesAsGiven, baggage, sent } of pairs) {
      if (action === 'keep' || action === 'purge' || goesAsGiven) continue;
      const ofSenders = membersOf(sent.headers, 'baggage').filter((one) => one.includes('=sender'));
      // No sender's baggage is active in a batch handler, so only the consumer's list can tell.
      const welcome = isInBatch ? allowed(ofSenders, scenario.consumer.options) : baggage;
      assert.deepEqual(missingFrom(welcome, ofSenders), []);
    }
  },
};

export const PROMISES: Record<string, Record<string, (seen: Case) => void>> = {
  'tracing never breaks a send': neverBreaksASend,
  'the trace survives': traceSurvives,
  'your data stays yours': dataStaysYours,
  'each message runs in its own context': ownContext,
  'what is not trusted goes no further': goesNoFurther,
};
