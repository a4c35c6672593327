// amqplib's two `connect` functions, and amqp-connection-manager's manager.
import type { Options } from '../../src/index.js';
import { copyWithClass } from '../../src/kit.js';
import { wrapConnection } from '../../adapters/amqplib/index.js';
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
        keepContextInBluebird(connecting);
        return wrapResult(connecting);
      },
  );
}

/**
 * Before 0.10, amqplib returns Bluebird's promises. Without this setting, their `then` calls back in
 * the context of whichever request opened the connection.
 */
function keepContextInBluebird(promise: unknown): void {
  const maker = promise?.constructor as { config?: Method; coroutine?: unknown } | undefined;
  const isBluebird = typeof maker?.coroutine === 'function';
  if (isBluebird) maker.config?.({ asyncHooks: true });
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

export function hookConnectionManager(hooks: Hooks, options: Options): void {
  const wrap = wrapperFor(hooks, options);
  if (hooks.has('AmqpConnectionManagerClass')) {
    hooks.methods('AmqpConnectionManagerClass', ['createChannel']);
    hooks.firstCall('AmqpConnectionManagerClass', ['createChannel'], wrap);
    return;
  }

  // Before 3.7 the class is not exported, so every manager comes from `connect`.
  hooks.function(
    'connect',
    (connect) =>
      function (...args) {
        return wrap(connect.apply(this, args));
      },
  );
  hooks.repeatInDefault('connect');
}

/** `recovery.setup` is given each connection first, and the first one before `connect` answers. */
function withWrappedSetup(argument: unknown, wrap: Wrap): unknown {
  const options = argument as { recovery?: { setup?: unknown } } | undefined;
  const setup = options?.recovery?.setup;
  if (!options?.recovery || typeof setup !== 'function') return argument;
  // amqplib ignores a `recovery` that is inherited.
  if (!Object.hasOwn(options, 'recovery')) return argument;

  const copy = copyWithClass(options);
  copy.recovery = copyWithClass(options.recovery);
  copy.recovery.setup = wrapping(0, setup as Method, wrap);
  return copy;
}

/** Wraps the connection at `index` of its arguments. amqplib goes by its number of parameters. */
function wrapping(index: number, callback: Method, wrap: Wrap): Method {
  const wrapper: Method = function (...args) {
    if (args[index]) wrap(args[index]);
    return callback.apply(this, args);
  };
  return Object.defineProperty(wrapper, 'length', { value: callback.length });
}
