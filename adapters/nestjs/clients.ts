// Traces a `ClientProxy`. The adapter of its broker's client writes the context and makes the spans.
import { isObservable } from 'rxjs';
import type { Options } from '../../src/index.js';
import { withSendAttributes } from '../../src/kit.js';
import { hasMethods, type Method, onResult, tryToWrap, wrapMethod } from './members.js';
import { type Enter, inSubscribersContext } from './observables.js';
import { attributesOf, transportOf } from './transports/index.js';
import type { Transport } from './transports/transport.js';

interface ClientProxy {
  unwrap: () => unknown;
  emitBatch?: unknown;
}

const METHODS = ['createClient', 'connect', 'unwrap', 'send', 'emit'];

export function traceClient(object: object, classNames: readonly string[], options: Options): void {
  if (!classNames.includes('ClientProxy')) return;
  const transport = transportOf(classNames);
  if (transport === undefined || !hasMethods(object, METHODS)) return;
  const { replies } = transport;
  if (replies && !hasMethods(object, [replies.method])) return;
  const proxy = object as ClientProxy;

  onResult(proxy, 'createClient', (client) =>
    tryToWrap(() => transport.wrap(client as never, options)),
  );
  replies?.prepare(proxy);
  wrapIfConnectedEarlier(proxy, transport, options);

  const sends = proxy.emitBatch ? ['send', 'emit', 'emitBatch'] : ['send', 'emit'];
  for (const name of sends) wrapMethod(proxy, name, (original) => traceSend(original, transport));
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
function traceSend(original: Method, transport: Transport): Method {
  return function (...args) {
    const attributes = attributesOf(transport, textOf(args[0]), 'send');
    const sending: Enter = (fn) => withSendAttributes(attributes, fn);
    const result = sending(() => original.apply(this, args));
    return isObservable(result) ? inSubscribersContext(result, sending) : result;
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
