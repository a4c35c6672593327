import assert from 'node:assert/strict';
import { type OpenTelemetryOptions, useOpenTelemetry } from 'trace-carrier/opentelemetry';
import { withBridge } from '../../support/sdk.js';
import { adapter, wrapFerry } from './ferry.js';
import { errorTypesOf, ownProviders, present } from './fixtures.js';

export function recordsAnErrorsDetailsOnlyOnRequest(): void {
  const error = new RangeError('card 4111 was declined');
  function fail(): never {
    throw error;
  }

  for (const errorDetails of [undefined, false, true]) {
    withBridge(
      () => useOpenTelemetry({ errorDetails }),
      (spans) => {
        assert.throws(() => adapter.withMessage({ cargo: 'a' }, fail), error);
        assert.deepEqual(errorTypesOf(spans()), ['RangeError']);

        const { status, events, attributes } = present(spans()[0]);
        if (errorDetails) {
          assert.equal(status.message, error.message);
          assert.equal(events[0]?.attributes?.['exception.stacktrace'], error.stack);
        } else {
          assert.doesNotMatch(JSON.stringify([status, events, attributes]), /card 4111/);
        }
      },
    );
  }
}

export function givesALargeSendOneSpan(): void {
  const messages = ['a', 'b', 'c'].map((cargo) => ({ cargo }));
  const cases: [OpenTelemetryOptions['maxSpansPerSend'], unknown[]][] = [
    [2, [3]],
    [3, [undefined, undefined, undefined]],
    [Infinity, [undefined, undefined, undefined]],
    [undefined, [undefined, undefined, undefined]],
  ];

  for (const [maxSpansPerSend, counts] of cases) {
    withBridge(
      () => useOpenTelemetry({ maxSpansPerSend }),
      (spans) => {
        adapter.wrapClient({}, undefined, (sender) => {
          sender.many([{ messages, route: { destination: 'dover' } }], () => undefined);
        });
        assert.deepEqual(
          spans().map(({ attributes }) => attributes['messaging.batch.message_count']),
          counts,
        );
      },
    );
  }
}

export async function recordsWithProvidersOfItsOwn(): Promise<void> {
  const { tracerProvider, meterProvider, spans, metricNames } = ownProviders();
  withBridge(
    () => useOpenTelemetry({ tracerProvider, meterProvider }),
    (globalSpans) => {
      wrapFerry().load('dover', { cargo: 'a' });
      assert.deepEqual([spans().map(({ name }) => name), globalSpans()], [['send dover'], []]);
    },
  );
  assert.ok((await metricNames()).includes('messaging.client.sent.messages'));
}
