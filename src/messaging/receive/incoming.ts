// Finds the message in what a user or a client gave, its record, and the settings that hold for it.
import type { Delivery } from '../../runtime/delivery.js';
import { report } from '../../runtime/events.js';
import { furtherHeadersOf } from '../../runtime/option-functions.js';
import type { Options } from '../../runtime/options.js';
import { quietly, type Settings, type SettingsSource } from '../../runtime/settings.js';
import { shared } from '../../runtime/shared.js';
import { recordsSpans } from '../../runtime/spans.js';
import type { Way } from '../../runtime/tracer.js';
import { warnOnce } from '../../runtime/warnings.js';
import { type AnyDefinition, identityOf, type Route, unlessFaulty } from '../definition.js';
import { findDelivery, keepDelivery } from './deliveries.js';
import { noteEntered } from './unentered.js';

/** An adapter, a client or a handler, as far as it takes part in receiving. */
export interface Recipient {
  readonly definition: AnyDefinition;
  readonly source: SettingsSource<unknown>;
}

/** A message on one of its ways in. Each step is given this. */
export interface Incoming {
  readonly definition: AnyDefinition;
  readonly message: unknown;
  /** The object that stands for the message in every wrapper. */
  readonly identity: unknown;
  readonly delivery: Delivery;
  readonly route: Route | undefined;
  /** `undefined` if the message is only read. */
  readonly way: Way | undefined;
  settings: Settings<unknown>;
  /** Where the settings came from, with the options of this call. */
  readonly source: SettingsSource<unknown>;
  readonly options: unknown;
  /** What is wrong, if what was given is plainly no message. */
  readonly mistake: string | undefined;
}

export function incomingOf(
  { definition, source }: Recipient,
  way: Way | undefined,
  given: unknown,
  givenRoute?: Route,
  options?: unknown,
): Incoming {
  // Only what the application has passed can be a mistake.
  const isPassed = way !== 'client' && way !== 'batch';
  const unwrapped = isPassed ? unlessFaulty(definition.unwrap, given) : undefined;
  if (isPassed && way !== 'listener') noteEntered(definition.system);
  const inner = unwrapped && 'message' in unwrapped ? unwrapped : undefined;
  const message = inner ? inner.message : given;
  const identity = identityOf(definition, message);
  const delivery = findDelivery(identity) ?? newDelivery(definition, message, way);
  const route = givenRoute ?? inner?.route ?? delivery.route;

  // No other client's options concern a handler that a client calls.
  const inherited = way === 'client' ? undefined : delivery.options;
  // A worker's listeners must not trust a job any more than its processor does.
  const processor = way === 'withMessage' ? unlessFaulty(definition.handlerOf, message) : undefined;
  const handler = shared.handlers.get(processor as object)?.recipient as Recipient | undefined;
  let settings = source.forCall(options, handler?.source.over(inherited) ?? inherited);
  const system = unlessFaulty(definition.systemOf, message);
  if (system) settings = { ...settings, system };

  // A `withMessage` in a client's listener leaves the span to the message's handler.
  const isInListener = delivery.isInListener || (handler && !delivery.processings);
  if (way === 'withMessage' && isInListener && recordsSpans()) way = 'listener';

  let mistake = unwrapped && 'mistake' in unwrapped ? unwrapped.mistake : undefined;
  // With `headersFrom`, a body can be passed on purpose.
  if (mistake && furtherHeadersOf(quietly(settings), message)) mistake = undefined;
  if (mistake && settings.enabled) {
    report(settings, 'error', 'message', mistake);
    warnOnce(mistake, mistake);
  }
  return {
    definition,
    message,
    identity,
    delivery,
    route,
    way,
    settings,
    source,
    options,
    mistake,
  };
}

/** A refusal yields only to the options of this call or handler. */
export function settingsWithRefusal(
  { source, options, settings }: Incoming,
  refusal: Options<never>,
): Settings<unknown> {
  return source.forCall(options, { ...settings, ...refusal });
}

/** A framework's copy of a message usually has its headers, and so gets its options and route. */
function newDelivery(definition: AnyDefinition, message: unknown, way: Way | undefined): Delivery {
  // Some clients are slow to give the headers, so they are asked for only if this can be a copy.
  const mayBeCopy = way !== 'client' && shared.origins !== undefined;
  const original = mayBeCopy ? findDelivery(unlessFaulty(definition.headers, message)) : undefined;
  return { options: original?.options, route: original?.route };
}

/** Has these options and the route go with the message, for `withMessage` and the like to go by. */
export function noteOrigin(incoming: Incoming, options: Options<never> | undefined): void {
  const { definition, message, identity, delivery, route } = incoming;
  keepDelivery(identity, Object.assign(delivery, { options, route }));
  if (options) keepDelivery(unlessFaulty(definition.headers, message), delivery);
}
