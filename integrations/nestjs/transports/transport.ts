// What the module has to know of one of Nest's transports.
import type { Description, Options } from '../../../src/index.js';
import { type Method, wrapMethod } from '../members.js';

export interface Transport {
  readonly clientClass: string;
  readonly serverClass: string;
  /** The server's method that makes the broker's client. On a `ClientProxy` it is `createClient`. */
  readonly serverFactory: string;
  /** Wraps the broker's client. */
  wrap(client: never, options: Options): void;
  /** For a `ClientProxy` that is connected already: wraps what `wrap` no longer reaches. */
  wrapConnected?(proxy: object, options: Options): void;
  /** Prepares the `ClientProxy`'s method that takes replies, so that those start no trace. */
  readonly replies?: { readonly method: string; prepare(proxy: object): void };
  /** The broker's message among the arguments of the server's `handleMessage`. */
  messageIn(args: unknown[]): unknown;
  /** Further attributes for the spans of a pattern. */
  attributesOf?(pattern: string, operation: 'send' | 'process'): Description['attributes'];
}

/** A server that is not traced sends its replies without a context. */
export const FOR_REPLIES: Options = { startTraces: false };

/** For a `ClientProxy` that makes one callback for all its replies. `wrapHandler` is the adapter's. */
export function repliesByCallback(
  wrapHandler: (handler: Method, options: Options) => unknown,
): NonNullable<Transport['replies']> {
  const method = 'createResponseCallback';
  return {
    method,
    prepare(proxy) {
      wrapMethod(
        proxy,
        method,
        (original) =>
          function (...args) {
            return wrapHandler(original.apply(this, args) as Method, FOR_REPLIES);
          },
      );
    },
  };
}
