import assert from 'node:assert/strict';
import { run } from 'trace-carrier';
import {
  createRoot,
  deferHandover,
  failSpan,
  holdSpan,
  recordsSpans,
  type ResumeHandover,
  rewriteXRay,
  type Root,
  withSendAttributes,
} from 'trace-carrier/kit';
import { useOpenTelemetry } from 'trace-carrier/opentelemetry';
import { withBridge } from '../../support/sdk.js';
import { adapter, type Crate, type Ferry, wrapFerry } from './ferry.js';
import { CONTEXT, errorTypesOf, FIELDS, present, X_RAY } from './fixtures.js';

const traced = (): Crate => ({ cargo: 'a', labels: { ...FIELDS } });

export function rewritesAnXRayHeader(): void {
  const earlier = 'Root=1-e4d3c2b1-a0f94857a6b5c4d3e2f10987;Sampled=0;Lineage=1:2a4b6c8d:0';
  assert.equal(rewriteXRay(earlier, CONTEXT), `${X_RAY};Lineage=1:2a4b6c8d:0`);
}

export function steersClientsFromARoot(): void {
  const root: Root = createRoot({ baggage: false });
  const ferries = [wrapFerry(root.options), wrapFerry(createRoot().options)];
  function send(ferry: Ferry): unknown[] {
    run(CONTEXT, () => ferry.load('dover', { cargo: 'a' }));
    const { traceparent, baggage } = ferry.loaded.at(-1)?.labels ?? {};
    return [traceparent, baggage];
  }
  const whole = [FIELDS.traceparent, FIELDS.baggage];

  assert.deepEqual(ferries.map(send), [[FIELDS.traceparent, undefined], whole]);
  root.setOptions(undefined);
  assert.deepEqual(ferries.map(send), [whole, whole]);
  root.setEnabled(false);
  assert.deepEqual(ferries.map(send), [[undefined, undefined], whole]);
  root.setEnabled(true);
  assert.deepEqual(ferries.map(send), [whole, whole]);
}

export function holdsAndFailsSpans(): void {
  withBridge(useOpenTelemetry, (spans) => {
    assert.equal(recordsSpans(), true);
    const [held, refused] = [traced(), traced()];
    const release = adapter.withMessage(held, () => holdSpan(held, { 'shop.deck': 2 }));
    assert.equal(spans().length, 0);
    release(new RangeError());
    adapter.withMessage(refused, () => failSpan(refused, 'refused'));

    assert.deepEqual(errorTypesOf(spans()), ['RangeError', 'refused']);
    assert.equal(spans()[0]?.attributes['shop.deck'], 2);
  });
}

export function worksWithoutATracer(): void {
  assert.equal(recordsSpans(), false);
  const crate = traced();
  const result = adapter.withMessage(crate, () => {
    holdSpan(crate)();
    failSpan(crate, 'refused');
    return withSendAttributes(undefined, () => 7);
  });
  assert.equal(result, 7);
}

export function addsAttributesToSends(): void {
  withBridge(useOpenTelemetry, (spans) => {
    const send = (): void => wrapFerry().load('dover', { cargo: 'a' });
    withSendAttributes({ 'shop.deck': 2 }, send);
    send();
    assert.deepEqual(
      spans().map(({ attributes }) => attributes['shop.deck']),
      [2, undefined],
    );
  });
}

/** The ferry's adapter makes its callback with `settlingCallback`. */
export function endsASendsSpanWithItsConfirmation(): void {
  withBridge(useOpenTelemetry, (spans) => {
    const ferry = wrapFerry();
    const answers: unknown[][] = [];
    ferry.load('dover', { cargo: 'a' }, (...answer) => answers.push(answer));
    assert.equal(spans().length, 0);

    const error = new RangeError();
    present(ferry.confirmations[0])(error, 'late');
    assert.deepEqual([errorTypesOf(spans()), answers], [['RangeError'], [[error, 'late']]]);
  });
}

export function tracesABufferedMessageOnce(): void {
  withBridge(useOpenTelemetry, (spans) => {
    const waiting: [Crate, ResumeHandover][] = [];
    adapter.wrapClient({}, undefined, (sender) => {
      sender.one({ cargo: 'a' }, {}, (copy) => waiting.push([copy, deferHandover()]));
    });

    const ferry = wrapFerry();
    for (const [crate, resume] of waiting) resume(crate, () => ferry.load('dover', crate));
    assert.deepEqual(
      spans().map((span) => span.spanContext().spanId),
      [adapter.extract(present(ferry.loaded[0]))?.spanId],
    );
  });
}
