// Turns what is drawn into messages. Each member of a tracestate or of baggage names its owner, and
// each header has a span id of its own, so a check can tell where anything on the wire came from.
import type { DrawnHeaders, Scenario } from './arbitraries.js';
import type { Broker, Message } from './brokers.js';
import { type Headers, isNamed, only, SPELLINGS, traceparentOf } from './headers.js';

export const TRACE_IDS = {
  A: 'a1'.repeat(8) + 'a2'.repeat(8),
  B: 'b1'.repeat(8) + 'b2'.repeat(8),
  app: 'c1'.repeat(8) + 'c2'.repeat(8),
};

const positionIn = (trace: string, span: number) => ({
  traceId: TRACE_IDS[trace],
  spanId: `${span}`.padStart(16, 'e'),
});

export const APP_TRACEPARENT = traceparentOf(positionIn('app', 0));

/** No header takes this for a valid value. */
const junkOf = (owner: string) => `junk from ${owner}`;
export const isJunk = (value: unknown) => String(value).startsWith('junk');

export function tracestateOf(size: string, owner: string) {
  const long = ['b', 'c', 'd'].map((key) => `${key}=${owner}`.padEnd(190, '.'));
  const states = { short: `a=${owner}`, long: `a=${owner},${long}`, invalid: junkOf(owner) };
  return states[size];
}

export function appBaggageOf(size: string): string[] {
  if (size === 'none') return [];
  const many = Array.from({ length: size === 'short' ? 0 : 190 }, (_, at) => `k${at}=app`);
  return ['tenant=app', 'role=app', ...many];
}

function traceparentHeaders({ trace, form }: DrawnHeaders['traceparent'], owner: string): Headers {
  const text = traceparentOf(positionIn(trace, 1));
  const another = traceparentOf(positionIn(trace === 'A' ? 'B' : 'A', 2));
  return {
    plain: { traceparent: text },
    repeated: { traceparent: [text, text] },
    'after another': { traceparent: [another, text] },
    quoted: { traceparent: `"${text}"` },
    capitals: { TraceParent: text },
    'both cases': { TraceParent: another, traceparent: text },
    invalid: { traceparent: junkOf(owner) },
  }[form];
}

function baggageHeaders({ keys, form }: DrawnHeaders['baggage'], owner: string): Headers {
  const members = keys.map((key) => `${key}=${owner}`);
  return {
    plain: { baggage: members.join() },
    repeated: { baggage: members },
    capitals: { Baggage: members.join() },
    'both cases': { Baggage: `hidden=${owner}`, baggage: members.join() },
    invalid: { baggage: junkOf(owner) },
  }[form];
}

function otherHeaders(drawn: DrawnHeaders['others'][0], span: number, owner: string): Headers {
  const { write, stateName } = SPELLINGS[drawn.spelling];
  const headers = write(positionIn(drawn.trace, span));
  const state = tracestateOf(drawn.tracestate, owner);
  return {
    ...(drawn.isValid ? headers : { [Object.keys(headers)[0]]: junkOf(owner) }),
    ...(stateName && state && { [stateName]: state }),
  };
}

function headersOf({ traceparent, tracestate, baggage, others }: DrawnHeaders, owner: string) {
  const state = tracestateOf(tracestate, owner);
  return Object.assign(
    { 'own-name': 'zoë' },
    traceparent && traceparentHeaders(traceparent, owner),
    state && { tracestate: state },
    baggage && baggageHeaders(baggage, owner),
    ...others.map((other, at) => otherHeaders(other, 3 + at, owner)),
  );
}

/** A `mode` function tells a partner's message by its body. */
const bodyOf = (isPartner: boolean, at: number) => `${isPartner ? 'partner' : 'ours'} é ${at}`;
export const isFromPartner = (body: string) => body.startsWith('partner');

export function incomingMessages({ consumer }: Scenario, broker: Broker): Message[] {
  return (consumer?.messages ?? []).map(({ headers, isPartner }, at) => ({
    body: bodyOf(isPartner, at),
    headers: broker.carriable(headersOf(headers, `sender${at}`)),
  }));
}

function copyOf({ headers }: Message, part: string) {
  if (part === 'all') return { ...headers };
  return only(headers, part === 'baggage' ? isNamed('baggage') : (name) => name !== 'traceparent');
}

/** `handled` has the messages of the handler that sends, whose headers may be copied. */
export function outgoingMessages(scenario: Scenario, broker: Broker, handled: Message[]) {
  const messages = scenario.producer.messages.flatMap((drawn, at) => {
    const headers =
      handled.length > 0 && drawn.copies !== 'nothing'
        ? copyOf(handled[at % handled.length], drawn.copies)
        : broker.carriable(headersOf(drawn.headers, `caller${at}`));
    for (let count = Object.keys(headers).length; count < drawn.fillTo; count++) {
      headers[`own-${count}`] = 'yes';
    }
    return Array(drawn.repeats).fill({ body: bodyOf(drawn.isPartner, at), headers });
  });
  return padded(messages.slice(0, broker.mostInOneSend), broker, scenario.near);
}

function padded(messages: Message[], broker: Broker, near: Scenario['near']): Message[] {
  if (!near) return messages;
  const { bytes, isShared } = broker.lines[near.cap];
  const count = isShared ? messages.length : 1;
  const group = messages.slice(0, count).map((message) => broker.pad(message, 0));
  const missing = (some: Message[]) => bytes - near.spare * count - broker.sizeOf(some);

  // Padding makes Kafka's length fields grow, so the first message then makes up the difference.
  const each = Math.max(0, Math.floor(missing(group) / count));
  const evenly = group.map((message) => broker.pad(message, each));
  const first = broker.pad(group[0], Math.max(0, each + missing(evenly)));
  return [first, ...evenly.slice(1), ...messages.slice(count)];
}
