import assert from 'node:assert/strict';
import { Baggage, current, defineAdapter, run } from 'trace-carrier';
import { useOpenTelemetry } from 'trace-carrier/opentelemetry';
import { withBridge } from '../../support/sdk.js';
import { adapter, type Crate, definition, type Done, NextTide, wrapFerry } from './ferry.js';
import {
  CONTEXT,
  errorTypesOf,
  FIELDS,
  listening,
  OTHER_TRACEPARENT,
  present,
  WITHOUT_BAGGAGE,
} from './fixtures.js';

const TWINS = { ferry_traceparent: FIELDS.traceparent, ferry_tracestate: FIELDS.tracestate };

const traced = (): Crate => ({ cargo: 'a', labels: { ...FIELDS } });

export function writesTheSettersAlias(): void {
  assert.deepEqual(adapter.inject<Crate>(CONTEXT, { cargo: 'a' }).labels, { ...FIELDS, ...TWINS });
}

export function reportsAValueThatIsTooLongOrThatTheSetterLeavesOut(): void {
  for (const baggage of [`note=${'a'.repeat(100)}`, 'note=contraband']) {
    const { events, onEvent } = listening();
    const context = CONTEXT.withBaggage(Baggage.parse(baggage));
    const { labels } = adapter.inject<Crate>(context, { cargo: 'a' }, { onEvent });
    assert.deepEqual(labels, { ...WITHOUT_BAGGAGE, ...TWINS });
    assert.deepEqual(events, [['dropped', 'baggage', 'ferry']]);
  }
}

export function measuresWithTheMessageAsItWasGiven(): void {
  const seen = new Map<string, unknown>();
  const measuring = defineAdapter<Crate, Record<string, unknown>>({
    ...definition,
    room(_crate, _gauge, given) {
      seen.set('room', given?.labels);
      return {};
    },
    batchRoom(_crates, _gauge, given) {
      seen.set('batchRoom', given?.[0]?.labels);
      return {};
    },
  });

  const labels = { traceparent: OTHER_TRACEPARENT };
  const batch = { messages: ['a', 'b'].map((cargo) => ({ cargo, labels })), route: {} };
  measuring.wrapClient({}, { existing: 'replace' }, (sender) => {
    run(CONTEXT, () => sender.many([batch], () => undefined));
  });
  assert.deepEqual(Object.fromEntries(seen), { room: labels, batchRoom: labels });
}

export function purgesWhatIsOutsideTheHeaders(): void {
  const ferry = wrapFerry({ mode: 'restart' });
  ferry.load('dover', { ...traced(), manifest: { ...FIELDS, weight: 7 } });
  assert.deepEqual(ferry.loaded[0]?.manifest, { weight: 7 });
}

export function wrapsAChildWithTheSameOptions(): void {
  const tender = wrapFerry({ baggage: false }).tender();
  run(CONTEXT, () => tender.load('dover', { cargo: 'a' }));
  assert.deepEqual(tender.loaded[0]?.labels, { ...WITHOUT_BAGGAGE, ...TWINS });
}

export function knowsAMessageWithNoContextByItsBody(): void {
  const { events, onEvent } = listening();
  const full = defineAdapter({ ...definition, room: () => ({ fields: 0 }) });
  full.wrapClient({}, { onEvent }, (sender) => {
    const passOn = ({ cargo }: Crate): void => sender.one({ cargo }, {}, () => undefined);
    run(CONTEXT, () => sender.one({ cargo: 'a' }, {}, passOn));
  });
  const losses = events.filter(([, field]) => field === 'traceparent');
  assert.deepEqual(losses, [['dropped', 'traceparent', 'ferry']]);
}

export function tellsAFailureFromAnErrorThatMeansLater(): void {
  withBridge(useOpenTelemetry, (spans) => {
    for (const error of [new NextTide(), new RangeError()]) {
      const handler: (crate: Crate) => void = adapter.wrapHandler(() => {
        throw error;
      });
      assert.throws(() => handler(traced()), error);
    }
    assert.deepEqual(errorTypesOf(spans()), [undefined, 'RangeError']);
  });
}

export function endsASpanWithTheDoneCallback(): void {
  withBridge(useOpenTelemetry, (spans) => {
    const answers: unknown[] = [];
    let finish: Done | undefined;
    const handler = adapter.wrapHandler((_crate: Crate, done: Done) => void (finish = done));
    handler(traced(), (error) => answers.push(error));
    assert.equal(spans().length, 0);

    const error = new RangeError();
    present(finish)(error);
    assert.deepEqual([errorTypesOf(spans()), answers], [['RangeError'], [error]]);
  });
}

export function entersAHandledMessagesSpanAgain(): void {
  withBridge(useOpenTelemetry, (spans) => {
    const crate = traced();
    adapter.wrapHandler(({ cargo }: Crate) => cargo)(crate);
    const later = adapter.withMessage(crate, current);
    assert.deepEqual(
      spans().map((span) => span.spanContext().spanId),
      [later?.spanId],
    );
  });
}
