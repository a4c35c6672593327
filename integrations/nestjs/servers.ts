// Traces a microservice's server. The adapter of its broker's client starts each message's span, around
// the guards too. Here that span gets the pattern, and lasts for as long as the handler works.
import type { Description, Options } from '../../src/index.js';
import { holdSpan, isPlainPromise } from '../../src/kit.js';
import { currentMessage, withCurrentMessage } from './current-message.js';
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

interface Server {
  getHandlers: () => Map<string | RegExp, Method>;
}

const METHODS = ['listen', 'handleMessage', 'getHandlers'];

const tracedHandlers = new WeakSet<Method>();

export function traceServer(server: object, options: Options): void {
  const transport = transportOf(classNamesOf(server));
  if (transport === undefined || !hasMethods(server, [...METHODS, transport.serverFactory])) return;

  onResult(server, transport.serverFactory, (client) =>
    tryToWrap(() => transport.wrap(client as never, options)),
  );
  if (!claim(server)) return;

  // A subclass's `listen` may have added handlers before it called Nest's.
  onResult(server, transport.serverFactory, () => traceHandlers(server as Server, transport));
  wrapMethod(
    server,
    'handleMessage',
    (original) =>
      function (...args) {
        return withCurrentMessage(transport.messageIn(args), () => original.apply(this, args));
      },
  );
  wrapMethod(
    server,
    'listen',
    (original) =>
      function (...args) {
        traceHandlers(server as Server, transport);
        return original.apply(this, args);
      },
  );
}

/**
 * The handlers of one pattern are chained behind the first. They are replaced in the map, because the
 * server compares what it finds by different look-ups.
 */
function traceHandlers(server: Server, transport: Transport): void {
  const handlers = server.getHandlers();
  for (const [pattern, handler] of handlers) {
    if (tracedHandlers.has(handler)) continue;
    const attributes = attributesOf(transport, String(pattern), 'process');
    // The proxy keeps the properties that Nest has put on the handler.
    const traced = new Proxy(handler, {
      apply: (_handler, self, args: unknown[]) =>
        callInSpan(() => handler.apply(self, args), attributes),
    });
    tracedHandlers.add(traced);
    handlers.set(pattern, traced);
  }
}

function callInSpan(call: () => unknown, attributes: Description['attributes']): unknown {
  const message = currentMessage();
  if (message === undefined) return call();
  const release = holdSpan(message, attributes);

  function fail(error: unknown): never {
    release(error);
    throw error;
  }

  /** The work of an Observable ends when it finalizes. With any interceptor, each result is one. */
  function follow(result: unknown): unknown {
    if (isObservable(result)) return inSubscribersContext(result, release);
    release();
    return result;
  }

  try {
    const result = call();
    return isPlainPromise(result) ? result.then(follow, fail) : follow(result);
  } catch (error) {
    return fail(error);
  }
}
