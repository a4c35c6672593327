// Calls of setConfig and of useOpenTelemetry that follow one another.
import { afterEach, expect, jest, test } from '@jest/globals';
import { run } from 'trace-carrier';
import { TraceCarrierInstrumentation } from 'trace-carrier/instrumentation';
import { useOpenTelemetry } from 'trace-carrier/opentelemetry';
import { contextOf, TRACEPARENT } from '../../support/values.js';
import { setUp } from './opentelemetry/sdk.js';

const shared = globalThis[Symbol.for('trace-carrier')];

afterEach(() => {
  shared.tracer = undefined;
});

/** The installed tracers, the one in force first. */
function chain() {
  const tracers = [];
  for (let each = shared.tracer; each; each = each.previous) tracers.push(each);
  return tracers;
}

/** The headers that a producer sends which the instrumentation has wrapped. */
function senderOf(instrumentation) {
  class Kafka {
    producer() {
      return { send: ({ messages }) => messages[0].headers };
    }
    consumer() {}
  }
  const definition = instrumentation.getModuleDefinitions().find(({ name }) => name === 'kafkajs');
  const producer = new (definition.patch({ Kafka }).Kafka)().producer();
  const context = contextOf(TRACEPARENT, '', 'tenant=acme,role=admin');
  return () => run(context, () => producer.send({ topic: 'orders', messages: [{ value: '' }] }));
}

test.each([
  ["a wrapper's option is wrong", { baggage: true, mode: 'sideways' }],
  ["the bridge's option is wrong", { baggage: true, relation: 'cousin' }],
  ['an option is unknown', { baggage: true, bagage: false }],
  ['it is no plain object', Object.assign(new Map(), { baggage: true })],
])('a config changes nothing if %s', (_title, wrong) => {
  setUp();
  const instrumentation = new TraceCarrierInstrumentation({ baggage: ['tenant'] });
  const send = senderOf(instrumentation);
  const [config, tracers] = [instrumentation.getConfig(), chain()];

  expect(() => instrumentation.setConfig(wrong)).toThrow(/trace-carrier/);
  expect(instrumentation.getConfig()).toBe(config);
  expect(chain().map((tracer) => tracers.indexOf(tracer))).toEqual([...tracers.keys()]);
  expect(send().baggage).toBe('tenant=acme');

  // This installs the bridge anew, with the options that the instrumentation has kept.
  instrumentation.setTracerProvider({ getTracer() {} });
  instrumentation.disable();
});

test('a wrong config throws at once while the instrumentation has not been enabled', () => {
  const instrumentation = new TraceCarrierInstrumentation({ enabled: false });
  expect(() => instrumentation.setConfig({ relation: 'cousin' })).toThrow(/relation/);
  instrumentation.setConfig({ enabled: false, spans: false });
  expect(chain()).toEqual([]);
});

test('the instrumentation has one tracer, however often it is configured', () => {
  const instrumentation = new TraceCarrierInstrumentation();
  for (let count = 1; count <= 20; count++) instrumentation.setConfig({ maxSpansPerSend: count });
  expect(chain()).toHaveLength(1);
  expect(instrumentation.getConfig().maxSpansPerSend).toBe(20);
  instrumentation.disable();
});

const ordersOf = (items) =>
  items.length === 0
    ? [[]]
    : items.flatMap((first, at) =>
        ordersOf(items.toSpliced(at, 1)).map((rest) => [first, ...rest]),
      );

test('in any order of undoing, by two copies, only the calls in force are chained', async () => {
  let other;
  await jest.isolateModulesAsync(async () => {
    other = await import('trace-carrier/opentelemetry');
  });
  expect(other.useOpenTelemetry).not.toBe(useOpenTelemetry);

  for (const order of ordersOf([0, 1, 2, 3])) {
    const uses = [useOpenTelemetry, other.useOpenTelemetry];
    const undos = [...uses, ...uses].map((use) => use());
    const tracers = chain().reverse();
    let inForce = [3, 2, 1, 0];
    for (const at of [...order, ...order]) {
      undos[at]();
      inForce = inForce.filter((each) => each !== at);
      expect(chain().map((tracer) => tracers.indexOf(tracer))).toEqual(inForce);
    }
  }
});

test('a call that an older copy has only marked as undone is unlinked by the next call', () => {
  useOpenTelemetry();
  useOpenTelemetry();
  const [, older] = chain();
  older.isUndone = true;
  useOpenTelemetry();
  expect(chain()).toHaveLength(2);
  expect(chain()).not.toContain(older);
});
