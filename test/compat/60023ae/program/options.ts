import assert from 'node:assert/strict';
import {
  configure,
  current,
  extract,
  type FormatName,
  inject,
  type Options,
  run,
} from 'trace-carrier';
import { adapter, type Parcel, wrapCourier } from './courier.js';
import {
  assertWhole,
  CONTEXT,
  DATADOG,
  FIELDS,
  OTHER_TRACEPARENT,
  SPAN_ID,
  TRACE_ID,
  TRACEPARENT,
  X_RAY,
} from './fixtures.js';

/** The ids and the sampled flag of `CONTEXT`, in each format. */
const HEADERS: Record<'b3' | 'datadog' | 'jaeger' | 'sentry' | 'xray', object> = {
  b3: { b3: `${TRACE_ID}-${SPAN_ID}-1` },
  datadog: DATADOG,
  jaeger: { 'uber-trace-id': `${TRACE_ID}:${SPAN_ID}:0:01` },
  sentry: { 'sentry-trace': `${TRACE_ID}-${SPAN_ID}-1` },
  xray: { 'X-Amzn-Trace-Id': X_RAY },
};
const FORMATS = ['b3', 'datadog', 'jaeger', 'sentry', 'xray'] as const satisfies FormatName[];

const flagsOfANewTrace = (options?: Options<Parcel>): number | undefined =>
  adapter.withMessage({ goods: 'a' }, current, options)?.traceFlags;

export function turnsWrappersOff(): void {
  const courier = wrapCourier({ enabled: false });
  const parcel = { goods: 'a' };
  run(CONTEXT, () => courier.ship('home', parcel));
  assert.equal(courier.shipped[0], parcel);

  const other = { goods: 'a', tags: { traceparent: OTHER_TRACEPARENT } };
  assertWhole(run(CONTEXT, () => courier.deliver(current, 'home', other)));
  assertWhole(extract(FIELDS, { enabled: false }));
}

export function listsBaggageKeys(): void {
  const baggage: readonly string[] = ['tenant'];
  const headers = { traceparent: TRACEPARENT, baggage: 'tenant=acme,role=admin' };
  assert.equal(extract(headers, { baggage })?.baggage.serialize(), 'tenant=acme');
  assert.deepEqual(inject(extract(headers), {}, { baggage }), {
    ...headers,
    baggage: 'tenant=acme',
  });
}

export function findsHeadersInABody(): void {
  const headersFrom = ({ goods }: Parcel): object | null | undefined => JSON.parse(goods).trace;
  assertWhole(adapter.extract({ goods: JSON.stringify({ trace: FIELDS }) }, { headersFrom }));
  assert.equal(adapter.extract({ goods: '{"trace":null}' }, { headersFrom }), undefined);
}

export function setsTheRandomFlag(): void {
  assert.deepEqual([flagsOfANewTrace(), flagsOfANewTrace({ randomFlag: true })], [1, 3]);
}

export function readsFormats(): void {
  for (const format of FORMATS) {
    const others: readonly FormatName[] = FORMATS.filter((name) => name !== format);
    assert.equal(extract(HEADERS[format])?.traceparent, TRACEPARENT);
    assert.equal(extract(HEADERS[format], { readFormats: [format] })?.traceparent, TRACEPARENT);
    assert.equal(extract(HEADERS[format], { readFormats: others }), undefined);
  }
}

export function writesFormats(): void {
  for (const format of FORMATS) {
    assert.deepEqual(inject(CONTEXT, {}, { writeFormats: [format] }), {
      ...FIELDS,
      ...HEADERS[format],
    });
  }
  assert.deepEqual(inject(CONTEXT, {}, { writeFormats: ['diagnostic-id'] }), {
    ...FIELDS,
    'Diagnostic-Id': TRACEPARENT,
  });
}

export function takesUndefinedForNotGiven(): void {
  const options: Options = {
    aliases: undefined,
    baggage: undefined,
    enabled: undefined,
    existing: undefined,
    frameMax: undefined,
    headersFrom: undefined,
    maxMessageBytes: undefined,
    maxTracestateBytes: undefined,
    mode: undefined,
    onEvent: undefined,
    oversize: undefined,
    randomFlag: undefined,
    readFormats: undefined,
    sampleRate: undefined,
    startTraces: undefined,
    traceHeader: undefined,
    writeFormats: undefined,
  };
  assert.deepEqual(inject(CONTEXT, {}, { ...options, setter: undefined }), FIELDS);
  assertWhole(extract(FIELDS, { ...options, getter: undefined }));
}

export function configuresTheProcess(): void {
  const wrappedEarlier = wrapCourier();
  const withItsOwn = wrapCourier({ sampleRate: 1 });
  const flags = () =>
    [wrappedEarlier, withItsOwn].map(
      (courier) => courier.deliver(current, 'home', { goods: 'a' })?.traceFlags,
    );

  const undoEarlier: () => void = configure({ sampleRate: 0, randomFlag: false });
  const undoLater = configure({ randomFlag: true });
  const seen = [flags()];
  for (const undo of [undoEarlier, undoLater]) {
    undo();
    seen.push(flags());
  }
  assert.deepEqual(seen, [
    [2, 3],
    [3, 3],
    [1, 1],
  ]);
}
