// Uses the adapter of post-office.ts.
import assert from 'node:assert/strict';
import {
  current,
  defineAdapter,
  type Description,
  type Gauge,
  type Options,
  type Receipt,
  run,
  type Sender,
  type TraceContext,
  type TraceEvent,
} from 'trace-carrier';
import { assertWhole, CONTEXT, FIELDS, present, TRACEPARENT } from './fixtures.js';
import {
  adapter,
  definition,
  instrument,
  type Letter,
  PostOffice,
  type PostRoute,
  wrapOffice,
} from './post-office.js';

const TRACED: Letter = { text: 'a', labels: Object.entries(FIELDS) };

export function definesTheSmallestAdapter(): void {
  const reader = defineAdapter<{ meta?: object }>({ system: 'memo', headers: ({ meta }) => meta });
  assertWhole(reader.extract({ meta: FIELDS }));
  const handler: (memo: object) => TraceContext | undefined = reader.wrapHandler(current);
  assertWhole(handler({ meta: FIELDS }));
}

export function injectsAndExtracts(): void {
  const { inject, extract, withMessage } = adapter;
  const copy: Letter & { id: number } = inject(CONTEXT, { id: 7, text: 'a' });
  assert.deepEqual(copy, { id: 7, ...TRACED });
  assertWhole(extract(copy, { mode: ({ id }) => (id === 7 ? 'forward' : 'restart') }));
  assertWhole(withMessage(copy, current, {}));
}

export function wrapsHandlers(): void {
  const owner = {
    handle: adapter.wrapHandler(
      function (this: object, address: string, letter: Letter | null) {
        return { self: this, address, letter, context: current() };
      },
      { startTraces: false },
      (destination, letter) => [letter, { destination }],
    ),
  };
  const { self, address, letter, context } = owner.handle('home', TRACED);
  assert.equal(self, owner);
  assert.equal(address, 'home');
  assert.equal(letter, TRACED);
  assertWhole(context);
  assert.equal(run(CONTEXT, () => owner.handle('home', null)).context, undefined);

  const handleBag = adapter.wrapBatchHandler(
    (bag: { letters: Letter[] }): [number, TraceContext | undefined] => [
      bag.letters.length,
      current(),
    ],
    {},
    (bag) => [bag.letters, { destination: 'home' }],
  );
  const result = run(CONTEXT, () => handleBag({ letters: [TRACED] }));
  assert.deepEqual(result, [1, undefined]);
}

export function wrapsAClient(): void {
  const office = wrapOffice();
  const count: number = run(CONTEXT, () => office.post('home', Object.freeze({ text: 'a' })));
  const results: boolean[] = run(CONTEXT, () => office.postBag('home', [{ text: 'a' }]));
  assert.deepEqual([count, results], [1, [true]]);
  assert.deepEqual(office.posted, [TRACED, TRACED]);

  const again = adapter.wrapClient(office, undefined, () => assert.fail('instrumented twice'));
  assert.equal(again, office);
}

export function staysWithinALetterAndABag(): void {
  const events: TraceEvent[] = [];
  const office = wrapOffice({ onEvent: (event) => events.push(event) });
  const ofLength = (length: number): Letter => ({ text: 'x'.repeat(length) });
  run(CONTEXT, () => office.post('home', ofLength(990)));
  run(CONTEXT, () => office.postBag('home', [ofLength(680), ofLength(680)]));

  const [full, ...inBag] = office.posted;
  assert.deepEqual(full, { ...ofLength(990), labels: [], stamp: TRACEPARENT });
  assert.equal(adapter.extract(present(full))?.traceparent, TRACEPARENT);
  assert.equal(adapter.extract(present(full), { traceHeader: 'never' }), undefined);
  assert.deepEqual([events[0]?.type, events[0]?.system], ['fallback', 'post']);
  assert.match(present(events[0]).reason, /an express letter/);

  const onlyTraceparent = { ...ofLength(680), labels: [['traceparent', TRACEPARENT]] };
  assert.deepEqual(inBag, [onlyTraceparent, onlyTraceparent]);
}

export function usesAnotherPlace(): void {
  assert.equal(adapter.inject(CONTEXT, TRACED, { traceHeader: 'always' }).stamp, TRACEPARENT);

  const events: TraceEvent[] = [];
  adapter.extract({ text: 'a', stamp: '' }, { onEvent: (event) => events.push(event) });
  const reported = events.map(({ type, field, reason, system }) => [type, field, reason, system]);
  assert.deepEqual(reported, [['invalid', 'stamp', 'it is blank', 'post']]);
}

export function readsTheGauge(): void {
  const gauges: Gauge<PostRoute>[] = [];
  const watching = defineAdapter({
    ...definition,
    room(letter: Letter, gauge: Gauge<PostRoute>) {
      gauges.push({ ...gauge });
      return present(definition.room?.(letter, gauge));
    },
  });
  const given = { maxMessageBytes: 500, frameMax: 4096 };
  watching.inject(CONTEXT, { text: 'x'.repeat(490) }, given, { destination: 'home' });

  const gauge = present(gauges.at(-1));
  const exact: boolean = gauge.exact;
  const maxBytes: number | undefined = gauge.maxBytes;
  const route: PostRoute | undefined = gauge.route;
  const options: Readonly<Options<never>> = gauge.options;
  const frameMax: number | undefined = options.frameMax;
  const sizes: number[] = ['é', new Uint8Array(3), null, undefined].map(gauge.bytesOf);
  assert.deepEqual([exact, maxBytes, route?.destination, frameMax], [true, 500, 'home', 4096]);
  assert.deepEqual(sizes, [2, 3, 0, 0]);
}

/** This is how an author tests an adapter without the core. */
export function implementsTheInterfacesByHand(): void {
  const calls: unknown[] = [];
  const receipt: Receipt = {
    defer: () => (error?: unknown) => calls.push(error),
    settle(index: number, outcome: { error?: unknown; attributes?: Description['attributes'] }) {
      calls.push([index, outcome.attributes]);
    },
  };
  const sender: Sender<Letter, PostRoute> = {
    one: (message, _route, deliver) => deliver(message, receipt),
    many: (batches, deliver) =>
      deliver(
        batches.map(({ messages }) => messages),
        receipt,
      ),
  };
  const office = new PostOffice();
  instrument(office, sender);
  office.post('home', TRACED);
  office.confirm?.('lost');
  office.postBag('home', [TRACED]);
  assert.deepEqual(calls, ['lost', [0, { 'post.position': 0 }]]);

  const gauge: Gauge = {
    route: undefined,
    maxBytes: 10,
    options: {},
    exact: true,
    bytesOf: (value: string | Uint8Array | null | undefined) => value?.length ?? 0,
  };
  const room: { bytes?: number; fields?: number; cap?: string } | undefined = definition.room?.(
    { text: 'abc' },
    gauge,
  );
  assert.deepEqual(room, { bytes: 7, fields: 5, cap: 'a letter' });

  const description:
    | {
        destination?: string;
        anonymous?: boolean;
        attributes?: Record<string, string | number | boolean | undefined>;
      }
    | undefined = definition.describe?.(TRACED, { destination: 'box-1' });
  assert.equal(description?.anonymous, true);
}
