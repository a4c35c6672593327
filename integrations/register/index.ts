// `node --import trace-carrier/register app.js`. It installs the loader hook and the instrumentation,
// and starts no SDK.
import { createRequire } from 'node:module';
import { isMainThread, parentPort } from 'node:worker_threads';
import type * as Instrumentation from '../instrumentation/index.js';
import { configFrom } from './environment.js';
import { installLoaderHook } from './loader-hook.js';

/** The built file, as both builds of this one find it. It is CommonJS, so that loading never waits. */
const INSTRUMENTATION = '../cjs/instrumentation.js';
const PEERS = ['@opentelemetry/api', '@opentelemetry/instrumentation'];

/** The instrumentation knows by this that imports are seen. It also keeps a second flag from acting. */
const HAS_LOADER_HOOK = Symbol.for('trace-carrier.loader-hook');

const require = createRequire(import.meta.url);

function register(): void {
  const missing = PEERS.filter((name) => !isInstalled(name));
  if (missing.length > 0) {
    throw new Error(
      `trace-carrier/register needs ${missing.join(' and ')}. Run: npm install ${missing.join(' ')}`,
    );
  }

  // It is loaded only now, so that a missing peer gets the error above.
  const { TraceCarrierInstrumentation } = require(INSTRUMENTATION) as typeof Instrumentation;
  const instrumentation = naming('TRACE_CARRIER_OPTIONS', () => {
    return new TraceCarrierInstrumentation(configFrom(process.env));
  });
  if (!instrumentation.isEnabled()) return;

  const packageNames = instrumentation.getModuleDefinitions().map(({ name }) => name);
  installLoaderHook(require.resolve('@opentelemetry/instrumentation'), packageNames);
  Object.defineProperty(globalThis, HAS_LOADER_HOOK, { value: true });
}

function isInstalled(packageName: string): boolean {
  try {
    require.resolve(packageName);
    return true;
  } catch {
    return false;
  }
}

/** Calls `fn`, and has its error name the variable that is at fault. */
function naming<T>(variable: string, fn: () => T): T {
  try {
    return fn();
  } catch (error) {
    if (!(error instanceof TypeError || error instanceof SyntaxError)) throw error;
    const reason = error.message.replace(/^trace-carrier: /, '');
    throw new TypeError(`trace-carrier: ${variable} is wrong: ${reason}`, { cause: error });
  }
}

// Node runs a `--require` file in the thread of its loader hooks too, where no application runs.
const isLoaderThread = !isMainThread && parentPort === null;
if (!isLoaderThread && !(HAS_LOADER_HOOK in globalThis)) register();
