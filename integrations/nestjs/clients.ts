// Traces a `ClientProxy`. The adapter of its broker's client writes the context and makes the spans.
import type { Options } from '../../src/index.js';
import { withSendAttributes } from '../../src/kit.js';
import {
  classNamesOf,
  hasMethods,
  type Method,
  onResult,
  tryToWrap,
  wrapMethod,
} from './members.js';
import { inSubscribersContext, isObservable } from './observables.js';
import { claim } from './shared.js';
import { attributesOf, transportOf } from './transports/index.js';
import type { Transport } from './transports/transport.js';

interface ClientProxy {
  unwrap: () => unknown;
}

const METHODS = ['createClient', 'connect', 'send', 'emit', 'publish', 'dispatchEvent'];

/** What the application calls. Only Kafka's client has the last of each list. */
export const SENDS: readonly string[] = ['send', 'emit', 'emitBatch'];
/** What Nest calls in turn. A subclass's `send` or `emit` has chosen the pattern by then. */
const DISPATCHES = ['publish', 'dispatchEvent', 'dispatchBatchEvent'];

/** For an object that may be a `ClientProxy`, and may be connected already. */
export function traceClient(object: object, classNames: readonly string[], options: Options): void {
  if (!classNames.includes('ClientProxy')) return;
  const transport = transportOf(classNames);
  if (transport === undefined || !hasMethods(object, ['unwrap', ...methodsFor(transport)])) return;
  traceProxy(object, transport, options);
  wrapIfConnectedEarlier(object as ClientProxy, transport, options);
}

/** For a `ClientProxy` that has not begun to connect. It needs no `unwrap`, which came with Nest 11. */
export function traceNewClient(proxy: object, options: Options): void {
  const transport = transportOf(classNamesOf(proxy));
  if (transport === undefined || !hasMethods(proxy, methodsFor(transport))) return;
  traceProxy(proxy, transport, options);
}

function methodsFor({ replies }: Transport): string[] {
  return replies ? [...METHODS, replies.method] : METHODS;
}

function traceProxy(proxy: object, transport: Transport, options: Options): void {
  onResult(proxy, 'createClient', (client) =>
    tryToWrap(() => transport.wrap(client as never, options)),
  );
  if (!claim(proxy)) return;

  transport.replies?.prepare(proxy);
  for (const name of SENDS) wrapMethod(proxy, name, withCallbacksInContext);
  for (const name of DISPATCHES) {
    wrapMethod(proxy, name, (original) => withPattern(original, transport));
  }
}

/** A provider's factory may have connected the client, or have begun to. Every send calls `connect`. */
function wrapIfConnectedEarlier(proxy: ClientProxy, transport: Transport, options: Options): void {
  let isDone = false;
  function wrap(): void {
    if (isDone) return;
    try {
      transport.wrap(proxy.unwrap() as never, options);
      transport.wrapConnected?.(proxy, options);
      isDone = true;
    } catch {
      // Nest throws for a client that is not connected yet.
    }
  }
  wrap();
  onResult(proxy, 'connect', wrap);
}

/** `emit` sends at once, and `send` for each subscriber. Both tell their subscribers from the socket. */
function withCallbacksInContext(send: Method): Method {
  return function (...args) {
    const result = send.apply(this, args);
    return isObservable(result) ? inSubscribersContext(result) : result;
  };
}

function withPattern(dispatch: Method, transport: Transport): Method {
  return function (...args) {
    const packet = args[0] as { pattern?: unknown } | undefined;
    const attributes = attributesOf(transport, textOf(packet?.pattern), 'send');
    return withSendAttributes(attributes, () => dispatch.apply(this, args));
  };
}

/** A pattern can be an object. Nest has an error of its own for one that is no pattern. */
function textOf(pattern: unknown): string {
  try {
    return typeof pattern === 'string' ? pattern : JSON.stringify(pattern);
  } catch {
    return '';
  }
}
