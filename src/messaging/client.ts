// Wraps a client, once, and gives the adapter the two sides of it to work with.
import { namesToRead } from '../carrier/header-names.js';
import { debug, IS_DEBUGGING } from '../runtime/debug.js';
import { addToLayer, layerOn } from '../runtime/option-layers.js';
import type { Options } from '../runtime/options.js';
import type { SettingsSource } from '../runtime/settings.js';
import { type OptionLayer, shared } from '../runtime/shared.js';
import { failSpan, recordsSpans } from '../runtime/spans.js';
import { warnOnce } from '../runtime/warnings.js';
import { expect, expectFunction, expectObject } from '../values/expect.js';
import { identityOf, type ResolvedDefinition, type Route } from './definition.js';
import {
  type Handler,
  type LocateBatch,
  type LocateMessage,
  wrapBatchHandler,
  wrapMessageHandler,
} from './receive/handlers.js';
import { incomingOf, noteOrigin, type Recipient } from './receive/incoming.js';
import { noteGivenOut } from './receive/unentered.js';
import { createSender, type Sender } from './send/sender.js';

/** The consumer's side of a wrapped client. Everything here follows the client's options. */
export interface Receiver<M, R extends Route = Route> {
  /** Like the adapter's own, for a handler that is given to the client. */
  wrapHandler<This, Args extends unknown[], Result>(
    handler: Handler<This, Args, Result>,
    locate?: LocateMessage<Args, M, R>,
  ): Handler<This, Args, Result>;
  wrapBatchHandler<This, Args extends unknown[], Result>(
    handler: Handler<This, Args, Result>,
    locate?: LocateBatch<Args, M, R>,
  ): Handler<This, Args, Result>;
  /**
   * Call this for a message that the client returns to its caller. The client's options, and the
   * route, then hold for `wrapHandler`, `withMessage` and `extract` on that message. If the application
   * should enter it, give the line of code for that as the `cure`. A warning shows it if none is entered.
   */
  received(message: M, route?: R, cure?: string): void;
  /**
   * Call this when the application refuses a message without throwing, as with a nack. If the
   * message's handler is still running, its span and its metrics get `errorType` as `error.type`.
   */
  failed(message: M, errorType: string): void;
  /** Whether `failed` has any effect now. An adapter that tracks messages for it can ask first. */
  recordsFailures(): boolean;
  /** The client's options as they stand now, with every default filled in. */
  options(): Readonly<Options<never>>;
  /** The headers that are read, for a client that has to ask for each by name. */
  headerNames(): readonly string[];
}

/**
 * Replaces a client's methods. `wrapChild` wraps a further client that this one gives out, such as a
 * transaction, with the same options.
 */
export type Instrument<M, R extends Route = Route> = (
  sender: Sender<M, R>,
  receiver: Receiver<M, R>,
  wrapChild: (child: object, instrument: Instrument<M, R>, role?: string) => void,
) => void;

export function wrapClient<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  source: SettingsSource<M>,
  client: unknown,
  instrument: Instrument<M, R>,
  role: string = 'client',
): void {
  expectObject(client, 'the client');
  expect(!isThenable(client), 'the client', 'awaited before it is wrapped');
  expectFunction(definition.copy, 'copy');

  shared.clientOptions ??= new WeakMap();
  shared.layers ??= new WeakMap();
  shared.roles ??= new WeakMap();
  const roles = shared.roles.get(client);
  const key = `${definition.system} ${role}`;
  // An earlier release does not say in which role it has wrapped a client.
  if (roles ? roles.has(key) : shared.clients.has(client)) {
    wrapAgain(client, roles?.get(key) ?? shared.layers.get(client), source.layer);
    return;
  }

  const wrapChild = (
    child: object,
    instrumentChild: Instrument<M, R>,
    childRole?: string,
  ): void => {
    const childSource = source.withLayer(layerOn(source.layer));
    wrapClient(definition, childSource, child, instrumentChild, childRole);
  };
  instrument(createSender(definition, source), createReceiver(definition, source), wrapChild);
  if (IS_DEBUGGING) debug('wrap', { system: definition.system, client: client.constructor?.name });
  shared.roles.set(client, new Map(roles).set(key, source.layer));
  shared.clients.add(client);
  shared.clientOptions.set(client, source.options ?? {});
  shared.layers.set(client, source.layer);
}

/** The first options that are given by hand stand. A client of an earlier release has no layer. */
function wrapAgain(client: object, layer: OptionLayer | undefined, added: OptionLayer): void {
  const byHand = layer ? layer.options : shared.clientOptions?.get(client);
  if (added.options && byHand) warnIfIgnored(added.options, byHand);
  if (layer) addToLayer(layer, added);
}

function isThenable(client: object): boolean {
  return 'then' in client && typeof client.then === 'function';
}

export function recipientOf<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  source: SettingsSource<M>,
): Recipient {
  return { definition, source } as unknown as Recipient;
}

function createReceiver<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  source: SettingsSource<M>,
): Receiver<M, R> {
  let listed: { settings: object; names: readonly string[] } | undefined;
  const recipient = recipientOf(definition, source);
  return {
    wrapHandler: (handler, locate) => wrapMessageHandler(recipient, 'client', handler, locate),
    wrapBatchHandler: (handler, locate) => wrapBatchHandler(recipient, handler, locate),
    received(message, route, cure) {
      if (cure) noteGivenOut(recipient.definition, recipient.source.current(), message, cure);
      const { options } = source;
      if (options || route) noteOrigin(incomingOf(recipient, 'client', message, route), options);
    },
    failed: (message, errorType) => failSpan(identityOf(recipient.definition, message), errorType),
    recordsFailures: recordsSpans,
    options: () => source.current(),
    headerNames() {
      const settings = source.current();
      if (listed?.settings !== settings) listed = { settings, names: namesToRead(settings) };
      return listed.names;
    },
  };
}

function warnIfIgnored(given: Options<never>, inForce: Options<never>): void {
  const names = Object.keys(given) as (keyof Options)[];
  const ignored = names.filter((name) => !isSameValue(given[name], inForce[name]));
  if (ignored.length === 0) return;
  warnOnce(
    'wrapped again with other options',
    'A client that is wrapped already was wrapped again with other options, which are ignored: ' +
      `${ignored.join(', ')}. Give them to the first call.`,
  );
}

function isSameValue(one: unknown, other: unknown): boolean {
  if (!Array.isArray(one) || !Array.isArray(other)) return one === other;
  return one.length === other.length && one.every((item, index) => item === other[index]);
}
