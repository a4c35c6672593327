import * as otel from '@opentelemetry/api';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import assert from 'node:assert/strict';
import { current, run, withBaggage } from 'trace-carrier';
import {
  type MessageInfo,
  type OpenTelemetryOptions,
  type OperationInfo,
  useOpenTelemetry,
} from 'trace-carrier/opentelemetry';
import { withBridge } from '../../support/sdk.js';
import { adapter, type Parcel, wrapCourier } from './courier.js';
import { CONTEXT, FIELDS, present, SPAN_ID } from './fixtures.js';

const traced = (): Parcel => ({ goods: 'a', tags: { ...FIELDS } });

export function choosesTheRelationForEachMessage(): void {
  const asked: MessageInfo[] = [];
  const answers: Record<string, 'child' | 'link'> = { home: 'child', archive: 'link' };
  function relation(info: MessageInfo): 'child' | 'link' | undefined {
    asked.push(info);
    return answers[info.destination ?? ''];
  }

  withBridge(
    () => useOpenTelemetry({ relation }),
    (spans) => {
      const parcel = traced();
      for (const address of ['home', 'archive', 'shop'])
        wrapCourier().deliver(current, address, parcel);
      const parents = spans().map((span) => span.parentSpanContext?.spanId);
      assert.deepEqual(parents, [SPAN_ID, undefined, SPAN_ID]);
      assert.equal(spans()[1]?.links[0]?.context.spanId, SPAN_ID);
      assert.deepEqual([asked[0]?.system, asked[0]?.message], ['courier', parcel]);
    },
  );
}

export function addsAttributes(): void {
  function attributes({ operation, system, destination, message }: OperationInfo): otel.Attributes {
    const kind: 'send' | 'process' = operation;
    return { 'shop.note': `${kind} ${system} ${destination} ${(message as Parcel).goods}` };
  }

  withBridge(
    () => useOpenTelemetry({ attributes }),
    (spans) => {
      const courier = wrapCourier();
      courier.ship('home', { goods: 'a' });
      courier.deliver(current, 'home', traced());
      const notes = spans().map((span) => span.attributes['shop.note']);
      assert.deepEqual(notes, ['send courier home a', 'process courier home a']);
    },
  );
}

export function usesWhatTheReceiverWasTold(): void {
  const options: OpenTelemetryOptions = {
    spans: undefined,
    metrics: undefined,
    relation: undefined,
    attributes: undefined,
  };
  withBridge(
    () => useOpenTelemetry(options),
    (spans) => {
      const courier = wrapCourier();
      const receiver = present(courier.receiver);
      const parcel = courier.collect('home', traced());
      assert.equal(receiver.recordsFailures(), true);
      adapter.withMessage(parcel, () => receiver.failed(parcel, 'refused'));

      const { name, status, attributes } = present(spans()[0]);
      assert.deepEqual(
        [name, status.code, attributes['error.type']],
        ['process home', otel.SpanStatusCode.ERROR, 'refused'],
      );
    },
  );
}

export function showsBaggageToOpenTelemetry(): void {
  withBridge(useOpenTelemetry, () => {
    const baggage = run(CONTEXT, () =>
      withBaggage({ user: '7' }, otel.propagation.getActiveBaggage),
    );
    const values = ['tenant', 'user'].map((key) => baggage?.getEntry(key)?.value);
    assert.deepEqual(values, ['Café', '7']);
  });
}

/** A reader that gives its metrics only when it is asked. */
class Reader extends MetricReader {
  protected override async onForceFlush(): Promise<void> {}
  protected override async onShutdown(): Promise<void> {}
}

/** The names of the metrics that one send and one delivery give. */
async function metricsWith(options: OpenTelemetryOptions): Promise<string[]> {
  const reader = new Reader();
  otel.metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));
  try {
    withBridge(
      () => useOpenTelemetry(options),
      () => {
        const courier = wrapCourier();
        courier.ship('home', { goods: 'a' });
        courier.deliver(current, 'home', traced());
      },
    );
    const { scopeMetrics } = (await reader.collect()).resourceMetrics;
    return scopeMetrics.flatMap(({ metrics }) => metrics.map(({ descriptor }) => descriptor.name));
  } finally {
    otel.metrics.disable();
  }
}

export async function recordsMetrics(): Promise<void> {
  const released = [
    'messaging.client.sent.messages',
    'messaging.client.operation.duration',
    'messaging.client.consumed.messages',
    'messaging.process.duration',
  ];
  for (const options of [{}, { metrics: true, spans: false }]) {
    const recorded = await metricsWith(options);
    assert.deepEqual(
      released.filter((name) => recorded.includes(name)),
      released,
    );
  }
  assert.deepEqual(await metricsWith({ metrics: false }), []);
}
