// A user's program that has every peer installed. It prints what it saw.
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
const load = async (name) => [await import(name), require(name)];
const isLoaded = (name) => require.resolve(name) in require.cache;
const peersLoaded = () =>
  Object.keys(require('trace-carrier/package.json').peerDependencies).filter(isLoaded);

const cores = await load('trace-carrier');
for (const specifier of process.argv.slice(3)) await load(specifier);
const loaded = { byOthers: peersLoaded() };
const nats = await load('trace-carrier/nats');
const bridges = await load('trace-carrier/opentelemetry');
loaded.withOpenTelemetry = peersLoaded();

const otel = require('@opentelemetry/api');
const { AsyncLocalStorageContextManager } = require('@opentelemetry/context-async-hooks');
otel.context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());

const context = cores[0].TraceContext.parse(process.argv[2]);
const natsHeaders = nats.map(({ inject }) => inject(context).headers.get('traceparent'));
// Each copy's bridge, with the other copy's core.
const spanIds = bridges.map(({ useOpenTelemetry }, at) => {
  const undo = useOpenTelemetry();
  const span = cores[1 - at].run(context, () => otel.trace.getActiveSpan());
  undo();
  return span?.spanContext().spanId;
});
console.log(JSON.stringify({ loaded, natsHeaders, spanIds }));
