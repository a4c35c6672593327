// A span is named for its destination, lasts as long as the work, and is an error exactly when the
// work failed. A trace that is not continued shows on the span and in a counter.
import { beforeEach, describe, expect, test } from '@jest/globals';
import { metrics, SpanStatusCode } from '@opentelemetry/api';
import { run } from 'trace-carrier';
import { useOpenTelemetry } from 'trace-carrier/opentelemetry';
import { eventually } from '../support/clients.js';
import { contextOf, SPAN_ID, TRACEPARENT } from '../support/values.js';
import {
  LOSSES,
  PROCESS_DURATION,
  registerMeters,
  SEND_DURATION,
  SENT,
} from '../unit/integrations/opentelemetry/meters.js';
import { CONTEXT, FIELDS, OTHER_CONTEXT, type Rig } from './rig.js';
import { type Hop, recorded } from './settings.js';

const DESTINATION = 'messaging.destination.name';
const COUNT = 'messaging.batch.message_count';
const INVALID = { traceparent: TRACEPARENT.toUpperCase() };

class CardDeclined extends Error {}

const idOf = (span) => span.spanContext().spanId;

/** Waits until at least `count` spans of a kind have ended, and gives all of that kind. */
async function ended(hop: Hop, count = 1) {
  await eventually(() => recorded(hop).filter((span) => span.ended).length >= count);
  return recorded(hop);
}

function startMeters(rig: Rig) {
  rig.defer(() => metrics.disable());
  return registerMeters();
}

export function spans(rig: Rig) {
  const { adapter, outgoing, refused, system, hasAnonymousPlaces } = rig.driver;
  let meters;

  beforeEach(() => {
    meters = startMeters(rig);
  });

  // Where the place's name is a URL, the destination is its last part.
  const destination = () => rig.place.name.split('/').at(-1);

  async function roundTrip(handler) {
    await rig.place.consume(handler, [{}]);
    await rig.place.send(await rig.producer({}), outgoing('a'));
  }

  async function failure(handler) {
    await rig.sendBare({ a: FIELDS });
    const [message] = await rig.place.take(1);
    await expect(async () => adapter.withMessage(message, handler)).rejects.toThrow(CardDeclined);
    return (await ended('CONSUMER'))[0];
  }

  test('work that succeeds has two spans, named for the destination, and no error', async () => {
    await roundTrip(async () => {});
    const both = [...(await ended('PRODUCER')), ...(await ended('CONSUMER'))];

    const suffix = hasAnonymousPlaces ? '' : ` ${destination()}`;
    expect(both.map(({ name }) => name)).toEqual([`send${suffix}`, `process${suffix}`]);
    for (const { attributes, status, events } of both) {
      expect(attributes[DESTINATION]).toBe(destination());
      expect(attributes).not.toHaveProperty(['error.type']);
      expect(attributes).not.toHaveProperty(['trace_carrier.context']);
      expect([status, events]).toEqual([{ code: SpanStatusCode.UNSET }, []]);
    }
    expect(await meters.losses()).toEqual({});
  });

  test("a process span is open until its handler's promise settles", async () => {
    let finish;
    rig.defer(() => finish?.());
    await roundTrip(() => new Promise((resolve) => (finish = resolve)));
    await eventually(() => finish);
    await new Promise(setImmediate);
    expect(recorded('CONSUMER').map((span) => span.ended)).toEqual([false]);
    expect(await meters.outcomes(PROCESS_DURATION)).toEqual({});

    finish();
    await ended('CONSUMER');
    expect(await meters.outcomes(PROCESS_DURATION)).toEqual({ ok: 1 });
  });

  test('a send that is refused is an error', async () => {
    const producer = await rig.producer({});
    const error = await (async () => rig.place.send(producer, refused()))().catch((e) => e);
    const [{ status, attributes }] = await ended('PRODUCER');
    expect(status).toEqual({ code: SpanStatusCode.ERROR, message: attributes['error.type'] });
    expect([error.name, error.constructor.name]).toContain(attributes['error.type']);
  });

  test.each([
    [
      'throws',
      () => {
        throw new CardDeclined('card 4242');
      },
    ],
    ['rejects', () => Promise.reject(new CardDeclined('card 4242'))],
  ])(
    "a handler that %s is an error of the thrown class, without the error's text",
    async (_, fn) => {
      const { status, attributes, events } = await failure(fn);
      expect(status).toEqual({ code: SpanStatusCode.ERROR, message: 'CardDeclined' });
      expect(attributes['error.type']).toBe('CardDeclined');
      expect(events.map(({ name, attributes }) => [name, attributes])).toEqual([
        ['exception', { 'exception.type': 'CardDeclined' }],
      ]);
      expect(await meters.outcomes(PROCESS_DURATION)).toEqual({ CardDeclined: 1 });
    },
  );

  describe('errorDetails', () => {
    beforeEach(() => rig.defer(useOpenTelemetry({ errorDetails: true })));

    test("gives the message and the stack of a handler's error", async () => {
      const error = new CardDeclined('card 4242');
      const { status, events } = await failure(() => Promise.reject(error));
      expect(status).toEqual({ code: SpanStatusCode.ERROR, message: 'card 4242' });
      expect(events.map(({ attributes }) => attributes)).toEqual([
        {
          'exception.type': 'CardDeclined',
          'exception.message': 'card 4242',
          'exception.stacktrace': error.stack,
        },
      ]);
    });

    test("gives the message of a send's error", async () => {
      const producer = await rig.producer({});
      const { message } = await (async () => rig.place.send(producer, refused()))().catch((e) => e);
      expect(await ended('PRODUCER')).toMatchObject([
        { status: { message }, events: [{ attributes: { 'exception.message': message } }] },
      ]);
    });
  });

  test.each([
    ['missing', undefined, {}, 1],
    ['invalid', INVALID, {}, 1],
    ['restarted', FIELDS, { mode: 'restart' }, 0],
  ])('a trace that is %s says so, once under two wrappers', async (why, headers, options, lost) => {
    await rig.place.consume(async () => {}, Array(2).fill({ ...options, onEvent() {} }));
    await rig.sendBare({ a: headers });
    const handled = await ended('CONSUMER');
    expect(handled.map(({ attributes }) => attributes['trace_carrier.context'])).toEqual([why]);

    const attributes = {
      'messaging.system': system,
      [DESTINATION]: hasAnonymousPlaces ? undefined : destination(),
      'trace_carrier.reason': why,
    };
    expect(await meters.series(LOSSES)).toEqual(lost ? [{ attributes, count: 1 }] : []);
  });

  test("a trace that relation: 'link' starts says that it is restarted", async () => {
    rig.defer(useOpenTelemetry({ relation: 'link' }));
    await rig.place.consume(async () => {}, [{}]);
    await rig.sendBare({ a: FIELDS });
    const [handled] = await ended('CONSUMER');
    expect(handled.attributes['trace_carrier.context']).toBe('restarted');
  });

  test('a send whose tracestate is cut is counted', async () => {
    const long = (key) => `${key}=${'x'.repeat(256)}`;
    await rig.sent(contextOf(TRACEPARENT, `${long('a')},${long('b')}`), { onEvent() {} });
    const attributes = {
      'messaging.system': system,
      [DESTINATION]: hasAnonymousPlaces ? undefined : destination(),
      'trace_carrier.reason': 'truncated',
    };
    expect(await meters.series(LOSSES)).toEqual([{ attributes, count: 1 }]);
  });

  test("each duration is recorded in its own span's context", async () => {
    await run(OTHER_CONTEXT, () => roundTrip(() => new Promise(setImmediate)));
    const [sends, handlers] = [await ended('PRODUCER'), await ended('CONSUMER')];
    expect(meters.exemplars).toEqual({
      [SEND_DURATION]: sends.map(idOf),
      [PROCESS_DURATION]: handlers.map(idOf),
    });
  });
}

/** For the clients that send several messages in one call. */
export function batchSpans(rig: Rig) {
  const { outgoing, refused } = rig.driver;

  async function send(maxSpansPerSend, messages) {
    rig.defer(useOpenTelemetry({ maxSpansPerSend }));
    const producer = await rig.producer({});
    await run(CONTEXT, () => rig.place.sendBatch(producer, messages));
  }
  const three = () => ['a', 'b', 'c'].map((body) => outgoing(body));

  test('a send of maxSpansPerSend messages has a span for each', async () => {
    await send(3, three());
    const carried = (await rig.wire(3)).map(({ traceparent }) => traceparent.split('-')[2]);
    expect(carried).toEqual(recorded('PRODUCER').map(idOf));
  });

  test('a send of more has one span, whose context each message carries', async () => {
    const meters = startMeters(rig);
    await send(2, three());
    const sends = await ended('PRODUCER');
    expect(sends).toMatchObject([
      {
        name: `send ${rig.place.name.split('/').at(-1)}`,
        attributes: { [COUNT]: 3 },
        status: { code: SpanStatusCode.UNSET },
      },
    ]);
    expect(sends[0].attributes).not.toHaveProperty(['messaging.message.id']);

    const traceparent = TRACEPARENT.replace(SPAN_ID, idOf(sends[0]));
    const wire = await rig.wire(3);
    expect(wire).toEqual(Array(3).fill({ ...FIELDS, traceparent }));
    rig.expectContinued(wire[0], 'PRODUCER');
    expect(await meters.outcomes(SENT)).toEqual({ ok: 3 });
    expect(meters.exemplars[SEND_DURATION]).toEqual(sends.map(idOf));
  });

  test('that one span is an error if any message is refused', async () => {
    // Some clients reject the whole call, and others name the message in their result.
    await send(2, [outgoing('a'), outgoing('b'), refused()]).catch(() => undefined);
    expect(await ended('PRODUCER')).toMatchObject([
      { attributes: { [COUNT]: 3 }, status: { code: SpanStatusCode.ERROR } },
    ]);
  });
}
