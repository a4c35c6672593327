// Uses the adapter of courier.ts.
import assert from 'node:assert/strict';
import {
  current,
  defineAdapter,
  type ForeignContext,
  type Options,
  type Receiver,
  run,
  type TraceContext,
} from 'trace-carrier';
import { formatXRay } from 'trace-carrier/kit';
import { adapter, Courier, instrument, type Parcel, wrapCourier } from './courier.js';
import {
  assertWhole,
  CONTEXT,
  DATADOG,
  FIELDS,
  listening,
  OTHER_TRACEPARENT,
  present,
  SPAN_ID,
  TRACE_ID,
  TRACEPARENT,
  X_RAY,
} from './fixtures.js';

/** The library recognises a received message by its headers too, so each has its own. */
const traced = (): Parcel => ({ goods: 'a', tags: { ...FIELDS } });

export function takesOptionsOfItsOwn(): void {
  const { events, onEvent } = listening();
  const packed = adapter.inject(CONTEXT, { goods: 'a' }, { packingBytes: 990, onEvent });
  assert.deepEqual(packed, { goods: 'a', tags: {}, waybill: X_RAY });
  assert.deepEqual(events[0], ['fallback', 'traceparent', 'courier']);
  assert.throws(() => wrapCourier({ packingBytes: 0.5 }), {
    name: 'TypeError',
    message: /an integer/,
  });
}

export function seesTheFinishedCopy(): void {
  const calls: unknown[] = [];
  const courier = wrapCourier({ onTagged: (...args) => calls.push(args) });
  run(CONTEXT, () => courier.ship('home', Object.freeze({ goods: 'a' })));
  assert.deepEqual(courier.shipped, [traced()]);
  assert.deepEqual(calls, [[3, 'home']]);
}

export function packsDatadogsHeaders(): void {
  const { tags } = adapter.inject<Parcel>(CONTEXT, { goods: 'a' }, { writeFormats: ['datadog'] });
  const { _datadog: packed, ...others } = present(tags);
  assert.deepEqual(others, FIELDS);
  assert.deepEqual(JSON.parse(packed as string), { ...DATADOG, traceparent: TRACEPARENT });
}

export function rewritesOnlyAStaleWaybill(): void {
  const courier = wrapCourier();
  const next = CONTEXT.child();
  const stored = {
    goods: 'a',
    tags: { traceparent: OTHER_TRACEPARENT },
    waybill: 'Root=1-e4d3c2b1-a0f94857a6b5c4d3e2f10987',
  };
  run(next, () => {
    courier.ship('home', { ...traced(), waybill: X_RAY });
    courier.ship('home', stored);
  });
  assert.deepEqual(
    courier.shipped.map(({ waybill }) => waybill),
    [formatXRay(next), stored.waybill],
  );
}

export function readsOtherPlaces(): void {
  assertWhole(adapter.extract({ goods: 'a', scannedTags: FIELDS }));
  assert.equal(adapter.extract({ goods: 'a', waybill: X_RAY })?.traceparent, TRACEPARENT);

  const both = { goods: 'a', tags: { traceparent: OTHER_TRACEPARENT }, waybill: X_RAY };
  assert.equal(adapter.extract(both)?.traceparent, OTHER_TRACEPARENT);
}

export function makesAForeignContextByHand(): void {
  const reader = defineAdapter<{ ids: ForeignContext }>({
    system: 'memo',
    headers: () => undefined,
    readFallback: ({ ids }) => ids,
  });
  const ids: ForeignContext = {
    format: 'alias',
    traceId: TRACE_ID,
    spanId: SPAN_ID,
    sampled: true,
  };
  assert.equal(reader.extract({ ids })?.traceparent, TRACEPARENT);

  const onlyTheTrace: ForeignContext = {
    ...ids,
    format: 'b3',
    spanId: undefined,
    sampled: undefined,
  };
  assert.equal(reader.extract({ ids: onlyTheTrace })?.traceId, TRACE_ID);
}

export function namesTheSystemOfEachMessage(): void {
  const { events, onEvent } = listening();
  adapter.extract({ goods: 'a', waybill: 'smudged' }, { onEvent });
  adapter.extract({ goods: 'a', waybill: 'smudged', firm: 'ferry' }, { onEvent });
  assert.deepEqual(events, [
    ['invalid', 'waybill', 'courier'],
    ['invalid', 'waybill', 'ferry'],
  ]);
}

export function unwrapsWhatIsGivenByMistake(): void {
  const { events, onEvent } = listening();
  const vanOf = (...load: Parcel[]) => ({ load }) as unknown as Parcel;
  assertWhole(adapter.extract(vanOf(traced()), { onEvent }));
  assert.equal(adapter.extract(vanOf(traced(), traced()), { onEvent }), undefined);
  assert.deepEqual(
    events.map(([type]) => type),
    ['error'],
  );
}

export function wrapsHandlersWithTheClientsOptions(): void {
  const courier = wrapCourier({ baggage: false });
  const seen: TraceContext | undefined = courier.deliver(current, 'home', traced());
  assert.deepEqual([seen?.traceparent, seen?.baggage.size], [TRACEPARENT, 0]);

  const enterEach = (_address: string, parcels: Parcel[]) => {
    assert.equal(current(), undefined);
    return parcels.map((parcel) => adapter.withMessage(parcel, current));
  };
  const [first] = run(CONTEXT, () => courier.deliverAll(enterEach, 'home', [traced()]));
  assert.deepEqual([first?.traceparent, first?.baggage.size], [TRACEPARENT, 0]);
}

export function keepsTheClientsOptionsWithAMessage(): void {
  const parcel = wrapCourier({ mode: 'restart' }).collect('home', traced());
  assert.equal(adapter.extract(parcel), undefined);
  assert.equal(adapter.extract({ ...traced(), inner: parcel }), undefined);
  assertWhole(adapter.extract(parcel, { mode: 'forward' }));
  assertWhole(adapter.extract(structuredClone(parcel)));
}

export function asksTheReceiver(): void {
  const receiver = present(
    wrapCourier({ sampleRate: 0.5, aliases: ['ticket'], readFormats: ['sentry'] }).receiver,
  );
  const options: Readonly<Options<never>> = receiver.options();
  assert.deepEqual([options.sampleRate, options.enabled, options.mode], [0.5, true, 'forward']);

  const names: readonly string[] = receiver.headerNames();
  const asked = ['traceparent', 'tracestate', 'baggage', 'ticket', 'sentry-trace'];
  assert.deepEqual(
    asked.filter((name) => names.includes(name)),
    asked,
  );
  assert.equal(receiver.recordsFailures(), false);
}

/** This is how an author tests an adapter without the core. */
export function implementsTheReceiverByHand(): void {
  const calls: unknown[] = [];
  const receiver: Receiver<Parcel> = {
    wrapHandler: (handler) => handler,
    wrapBatchHandler: (handler) => handler,
    received: (parcel, route) => calls.push([parcel.goods, route?.destination]),
    failed: (parcel, errorType) => calls.push([parcel.goods, errorType]),
    recordsFailures: () => true,
    options: () => ({}),
    headerNames: () => ['traceparent'],
  };
  const courier = new Courier();
  instrument(
    courier,
    {
      one: (parcel, _route, deliver) => deliver(parcel),
      many: () => assert.fail('no batch is sent'),
    },
    receiver,
  );
  courier.collect('home', traced());
  assert.deepEqual(calls, [['a', 'home']]);
}
