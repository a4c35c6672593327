// What every scenario is made of: requests, notes of the active context, and a report.
// The arguments of the process are Nest's major version, the mode and the scenarios.
import { context, propagation, ROOT_CONTEXT, trace } from '@opentelemetry/api';
import { randomUUID } from 'node:crypto';
import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';

const [major, mode] = process.argv.slice(2);
const hasModule = mode !== 'bare' && !mode.startsWith('instrumentation alone');
const hasInstrumentation = mode.includes('instrumentation');
const hasOpenTelemetry = hasInstrumentation || mode === 'OpenTelemetry';

/**
 * Nest 12 is made of ES modules, and the older ones are CommonJS. Everything is loaded likewise,
 * unless the mode is that of a CommonJS application on Nest 12.
 */
const isEsm = Number(major) >= 12 && !mode.endsWith('with require');
const require = createRequire(import.meta.url);
export const load = async (name) => (isEsm ? import(name) : require(name));

const warnings = [];
process.on('warning', ({ name, message }) => {
  if (name === 'TraceCarrierWarning') warnings.push(message);
});

async function startOpenTelemetry() {
  const { NodeSDK } = require('@opentelemetry/sdk-node');
  const sdk = require('@opentelemetry/sdk-trace');
  const exporter = new sdk.InMemorySpanExporter();
  new NodeSDK({
    autoDetectResources: false,
    spanProcessors: [new sdk.SimpleSpanProcessor({ exporter })],
    metricReaders: [],
    logRecordProcessors: [],
  }).start();

  if (hasInstrumentation) {
    await load('trace-carrier/register');
  } else {
    (await load('trace-carrier/opentelemetry')).useOpenTelemetry();
  }
  return exporter;
}

const exporter = hasOpenTelemetry ? await startOpenTelemetry() : undefined;
const carrier = await load('trace-carrier');
await load('reflect-metadata');
export const rx = require('rxjs');
export const common = await load('@nestjs/common');
export const { NestFactory } = await load('@nestjs/core');
export const micro = await load('@nestjs/microservices');
const { TraceCarrierModule } = hasModule ? await load('trace-carrier/nestjs') : {};

/** What a root module imports. */
export const tracing = (options) => (hasModule ? [TraceCarrierModule.forRoot(options)] : []);

export const QUIET = { logger: false, abortOnError: false };

/** Applies decorators as TypeScript does: to a class, or to one of its methods. */
export function decorate(Class, decorators, method) {
  if (method === undefined) return Reflect.decorate(decorators, Class);
  const property = Object.getOwnPropertyDescriptor(Class.prototype, method);
  const decorated = Reflect.decorate(decorators, Class.prototype, method, property);
  Object.defineProperty(Class.prototype, method, decorated);
  return Class;
}

// eslint-disable-next-line @typescript-eslint/no-extraneous-class -- A Nest module is a class.
export const moduleOf = (metadata, Class = class {}) => decorate(Class, [common.Module(metadata)]);

export class Refusal extends Error {
  name = this.constructor.name;
}

function active() {
  if (!hasOpenTelemetry) {
    const current = carrier.current();
    return { traceId: current?.traceId, baggage: current?.baggage.get('request') };
  }
  const { traceId, spanId } = trace.getActiveSpan()?.spanContext() ?? {};
  return { traceId, spanId, baggage: propagation.getActiveBaggage()?.getEntry('request')?.value };
}

const requests = {};
export const facts = {};

/** Runs `fn` in a new trace, whose baggage is the request's name. Its result is the outcome. */
export function request(name, fn) {
  async function start() {
    requests[name] = { ...active(), notes: [] };
    requests[name].outcome = await fn();
  }
  if (!hasOpenTelemetry) {
    return carrier.run(carrier.TraceContext.create(), () =>
      carrier.withBaggage({ request: name }, start),
    );
  }
  const baggage = propagation.createBaggage({ request: { value: name } });
  const span = trace.getTracer('app').startSpan(name, {}, ROOT_CONTEXT);
  return context.with(trace.setSpan(propagation.setBaggage(ROOT_CONTEXT, baggage), span), start);
}

export const timesAt = (name, place) =>
  requests[name].notes.filter((each) => each.place === place).length;

/** Notes the context in which a request has got to a place, and gives how often it has been there. */
export function note(name, place) {
  const isRecording = trace.getActiveSpan()?.isRecording();
  requests[name].notes.push({ place, isRecording, ...active() });
  return timesAt(name, place);
}

export async function until(what, isTrue) {
  for (const deadline = Date.now() + 25_000; !(await isTrue()); await sleep(20)) {
    if (Date.now() > deadline) throw new Error(`gave up waiting for ${what}`);
  }
}

export const reached = (name, place, times = 1) =>
  until(`${name} at ${place}`, () => timesAt(name, place) >= times);

/** Subscribes with callbacks, since an `await` would bring the caller's context back by itself. */
export function outcomeOf(name, observable) {
  const values = [];
  return new Promise((resolve) => {
    function end(rest) {
      note(name, 'callback');
      resolve({ values, ...rest });
    }
    observable.pipe(rx.timeout(25_000)).subscribe({
      next(value) {
        note(name, 'callback');
        values.push(value);
      },
      error: (error) => end({ error: error instanceof Error ? String(error) : error }),
      complete: () => end(),
    });
  });
}

export const uniqueName = () => `test-${randomUUID().slice(0, 13)}`;
export { sleep };

/** Prints everything as one line of JSON, and ends the process. */
export async function report(failures) {
  await sleep(300);
  const spans = (exporter?.getFinishedSpans() ?? []).map((span) => ({
    ...span.spanContext(),
    parentId: span.parentSpanContext?.spanId,
    name: span.name,
    isError: span.status.code === 2,
    attributes: span.attributes,
    links: span.links.map((link) => link.context.traceId),
  }));
  const line = JSON.stringify({ requests, spans, warnings, facts, failures });
  process.stdout.write(`${line}\n`, () => process.exit(0));
}
