// amqplib's two `connect` functions.
import type { Options } from '../../src/index.js';
import { wrapConnection } from '../amqplib/index.js';
import type { Hooks, Method } from './hooks.js';

type Wrap = (connection: unknown) => unknown;

function wrapperFor(hooks: Hooks, options: Options): Wrap {
  return hooks.guard((connection) => wrapConnection(connection as never, options));
}

export function hookPromiseApi(hooks: Hooks, options: Options): void {
  const wrap = wrapperFor(hooks, options);
  const wrapResult = hooks.whenResolved(wrap);
  hooks.function(
    'connect',
    (connect) =>
      function (...args) {
        const connecting = connect.apply(
          this,
          args.map((each) => withWrappedSetup(each, wrap)),
        );
        return wrapResult(connecting);
      },
  );
}

export function hookCallbackApi(hooks: Hooks, options: Options): void {
  const wrap = wrapperFor(hooks, options);
  hooks.function(
    'connect',
    (connect) =>
      function (...given) {
        const args = given.map((each) =>
          typeof each === 'function'
            ? wrapping(1, each as Method, wrap)
            : withWrappedSetup(each, wrap),
        );
        // Only a recovering connection is returned.
        const connection = connect.apply(this, args);
        return connection && wrap(connection);
      },
  );
}

/** `recovery.setup` is given each connection first, and the first one before `connect` answers. */
function withWrappedSetup(argument: unknown, wrap: Wrap): unknown {
  const options = argument as { recovery?: { setup?: unknown } } | undefined;
  const setup = options?.recovery?.setup;
  if (typeof setup !== 'function') return argument;
  return {
    ...options,
    recovery: { ...options?.recovery, setup: wrapping(0, setup as Method, wrap) },
  };
}

/** Wraps the connection at `index` of its arguments. amqplib goes by its number of parameters. */
function wrapping(index: number, callback: Method, wrap: Wrap): Method {
  const wrapper: Method = function (...args) {
    if (args[index]) wrap(args[index]);
    return callback.apply(this, args);
  };
  return Object.defineProperty(wrapper, 'length', { value: callback.length });
}
