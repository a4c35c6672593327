import { afterAll, afterEach, beforeAll, beforeEach, describe, expect } from '@jest/globals';
import { current, run } from 'trace-carrier';
import { eventually } from '../support/clients.js';
import { contextOf, OTHER_TRACEPARENT, TRACE_ID, TRACEPARENT } from '../support/values.js';
import type { Defer, Driver, Headers, Place } from './driver.js';
import { type Hop, type Setting, SETTINGS } from './settings.js';

/** One whole context, as headers and as a value, and another of a different trace. */
export const FIELDS = { traceparent: TRACEPARENT, tracestate: 'a=1,b=2', baggage: 'user=7' };
export const OTHER_FIELDS = { traceparent: OTHER_TRACEPARENT, tracestate: 'z=9', baggage: 'job=3' };
export const CONTEXT = contextOf(...Object.values(FIELDS));
export const OTHER_CONTEXT = contextOf(...Object.values(OTHER_FIELDS));

/** A context in the shape of headers. Empty fields are `undefined`. */
export const fieldsOf = (context) =>
  context && {
    traceparent: context.traceparent,
    tracestate: context.traceState.serialize(Infinity) || undefined,
    baggage: context.baggage.serialize() || undefined,
  };

/** Registers a hook that closes whatever was deferred, all of it even if some of it fails. */
export function closing(hook: typeof afterEach): Defer {
  const closers = [];
  hook(async () => {
    const errors = [];
    for (const close of closers.splice(0).reverse()) {
      await (async () => close())().catch((error) => errors.push(error));
    }
    if (errors.length) throw errors[0];
  });
  return (close) => void closers.push(close);
}

/** What a case works with: a driver, a setting, and a place of its own on the broker. */
export class Rig {
  place: Place;
  readonly defer = closing(afterEach);

  constructor(
    readonly driver: Driver,
    readonly setting: Setting,
  ) {}

  /** A new client, wrapped once with each of `wrappings`. */
  async producer(...wrappings: object[]) {
    return wrappings.reduce(
      (client, options) => this.driver.wrapProducer(client, options),
      await this.place.producer(),
    );
  }

  /** A handler that enters its message by itself, with `wrapHandler` if the adapter has that. */
  traced(handler, options?) {
    const { adapter, lacksWrapHandler, messageIn } = this.driver;
    if (!lacksWrapHandler) return adapter.wrapHandler(handler, options);
    return (...args) => adapter.withMessage(messageIn(args), () => handler(...args), options);
  }

  /** Sends with a bare client. `messages` is from each body to its headers. */
  async sendBare(messages: Record<string, Headers | undefined>) {
    const producer = await this.producer();
    for (const [body, headers] of Object.entries(messages)) {
      await this.place.send(producer, this.driver.outgoing(body, headers));
    }
  }

  /** The headers of the next messages, in the order of their bodies. */
  async wire(count = 1) {
    const messages = (await this.place.take(count)).map(this.driver.read);
    messages.sort((one, other) => one.body?.localeCompare(other.body));
    return messages.map(({ headers }) => headers);
  }

  /** The headers on the wire after a wrapped send in `context`. */
  async sent(context, options = {}, headers?: Headers) {
    const producer = await this.producer(options);
    await run(context, () => this.place.send(producer, this.driver.outgoing('héllo', headers)));
    const message = this.driver.read((await this.place.take(1))[0]);
    expect(message.body).toBe('héllo');
    return message.headers;
  }

  /** The context, by body, in which a wrapped consumer handles each of `messages`. */
  async handled(messages: Record<string, Headers | undefined>, options = {}) {
    const observer = this.observer();
    await this.place.consume(observer.handler, [options]);
    await this.sendBare(messages);
    return observer.seen(Object.keys(messages).length);
  }

  /** A handler that notes, by body, the context that it has after it has waited. */
  observer() {
    const seen = {};
    const note = async (message) => {
      await new Promise(setImmediate);
      seen[this.driver.read(message).body] = fieldsOf(current());
    };
    return {
      note,
      handler: (...args) => note(this.driver.messageIn(args)),
      seen: (count) => eventually(() => Object.keys(seen).length >= count && seen),
    };
  }

  /** The fields as they were before one hop, which differs only when spans are recorded. */
  before(fields, hop: Hop) {
    expect(fields?.traceparent).toMatch(/^00-[0-9a-f]{32}-[0-9a-f]{16}-0[0-3]$/);
    return { ...fields, traceparent: this.setting.before(fields.traceparent, hop) };
  }

  /** The hop went on from `expected`, and has exactly its other fields. */
  expectContinued(fields, hop: Hop, expected: Headers = FIELDS) {
    expect(this.before(fields, hop)).toEqual(expected);
  }

  /** The hop has an id of its own in the trace of `FIELDS`. */
  expectChild(fields, hop: Hop) {
    expect(fields.traceparent).not.toBe(TRACEPARENT);
    const traceparent = this.setting.recordsSpans
      ? TRACEPARENT
      : expect.stringMatching(`^00-${TRACE_ID}-.{16}-01$`);
    this.expectContinued(fields, hop, { ...FIELDS, traceparent });
  }

  /** The hop began a sampled trace, and has exactly `others` beside its traceparent. */
  expectStarted(fields, hop: Hop, others: Headers = {}) {
    const traceparent = this.setting.recordsSpans ? undefined : expect.stringMatching(/-01$/);
    this.expectContinued(fields, hop, { ...others, traceparent });
    expect(fields.traceparent).toMatch(/-0[13]$/);
    expect([CONTEXT.traceId, OTHER_CONTEXT.traceId]).not.toContain(traceIdOf(fields));
  }
}

export const traceIdOf = ({ traceparent }) => traceparent.split('-')[1];

/** Declares `cases` once for each setting. */
export function withRig(driver: Driver, cases: (rig: Rig) => void, settings = SETTINGS) {
  const deferToEnd = closing(afterAll);
  let open;
  beforeAll(async () => {
    open = await driver.connect(deferToEnd);
  }, 240_000);

  describe.each(settings)('$name', (setting) => {
    const rig = new Rig(driver, setting);
    beforeEach(async () => {
      setting.install(rig.defer);
      rig.defer(() => expect(current()).toBeUndefined());
      rig.place = await open(rig.defer);
    });
    cases(rig);
  });
}
