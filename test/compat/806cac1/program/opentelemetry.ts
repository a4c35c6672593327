import * as otel from '@opentelemetry/api';
import assert from 'node:assert/strict';
import * as core from 'trace-carrier';
import { type OpenTelemetryOptions, useOpenTelemetry } from 'trace-carrier/opentelemetry';
import { type Spans, withSdk } from '../../support/sdk.js';
import { assertWhole, CONTEXT, FIELDS, present, SPAN_ID, TRACE_ID } from './fixtures.js';
import { adapter, type Letter, wrapOffice } from './post-office.js';

const TRACED: Letter = { text: 'a', labels: Object.entries(FIELDS) };

function withBridge(options: OpenTelemetryOptions | undefined, fn: (spans: Spans) => void): void {
  withSdk((spans) => {
    const undo: () => void = options ? useOpenTelemetry(options) : useOpenTelemetry();
    try {
      fn(spans);
    } finally {
      undo();
    }
  });
}

export function recordsASend(): void {
  withBridge(undefined, (spans) => {
    const office = wrapOffice();
    core.run(CONTEXT, () => office.post('home', { text: 'a' }));
    assert.equal(spans().length, 0);
    office.confirm?.();

    const span = present(spans()[0]);
    assert.deepEqual([span.name, span.kind], ['send home', otel.SpanKind.PRODUCER]);
    assert.equal(span.parentSpanContext?.spanId, SPAN_ID);
    const names = ['messaging.system', 'post.text', 'post.length', 'post.express'];
    const values = names.map((name) => span.attributes[name]);
    assert.deepEqual(values, ['post', 'a', 1, true]);
    const traceparent = `00-${TRACE_ID}-${span.spanContext().spanId}-01`;
    assert.deepEqual(office.posted[0]?.labels, Object.entries({ ...FIELDS, traceparent }));
  });
}

export function recordsOutcomesFromAReceipt(): void {
  withBridge({ spans: true }, (spans) => {
    const office = wrapOffice();
    office.postBag('box-1', [{ text: 'a' }, { text: '' }]);
    office.post('home', { text: 'a' });
    office.confirm?.(new TypeError('lost'));

    const outcomes = spans().map(({ name, status, attributes }) => [
      name,
      status.code,
      attributes['post.position'] ?? attributes['error.type'],
    ]);
    assert.deepEqual(outcomes, [
      ['send', otel.SpanStatusCode.UNSET, 0],
      ['send', otel.SpanStatusCode.ERROR, 'RangeError'],
      ['send home', otel.SpanStatusCode.ERROR, 'TypeError'],
    ]);
  });
}

export function relatesAHandlerToItsProducer(): void {
  const relations: ('child' | 'link')[] = ['child', 'link'];
  for (const relation of relations) {
    withBridge({ relation }, (spans) => {
      const context = adapter.withMessage(TRACED, core.current);
      const span = present(spans()[0]);
      const parent = span.parentSpanContext?.spanId;
      const links = span.links.map((link) => link.context.spanId);
      assert.equal(span.kind, otel.SpanKind.CONSUMER);
      assert.equal(context?.spanId, span.spanContext().spanId);
      assert.deepEqual(
        [parent, links],
        relation === 'child' ? [SPAN_ID, []] : [undefined, [SPAN_ID]],
      );
    });
  }
}

export function onlyPropagates(): void {
  const options: OpenTelemetryOptions = { spans: false };
  const recordsSpans: boolean | undefined = options.spans;
  withBridge({ spans: recordsSpans }, (spans) => {
    adapter.withMessage(TRACED, () => {
      assertWhole(core.current());
      assert.equal(otel.trace.getActiveSpan()?.spanContext().spanId, SPAN_ID);
    });
    assert.equal(spans().length, 0);
  });
}
