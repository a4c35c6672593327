// Finds the message in what a user or a client gave, and the settings that hold for it.
import { report } from '../../runtime/events.js';
import { furtherHeadersOf } from '../../runtime/option-functions.js';
import { quietly, type Settings, type SettingsSource } from '../../runtime/settings.js';
import { warnOnce } from '../../runtime/warnings.js';
import type { ResolvedDefinition, Route, Unwrapped } from '../definition.js';
import { distrustOf } from './note-consumed.js';
import { originOf } from './origins.js';

/** A received message, with the route and the settings that go with it. */
export interface Incoming<M, R> {
  readonly message: M;
  readonly route: R | undefined;
  readonly settings: Settings<M>;
  /** Whether what was given is plainly no message. */
  readonly isMistake: boolean;
}

/**
 * Makes sense of what a user gave as a message. `options` are those of the call, and the options
 * of the client that received the message fill in the rest.
 */
export function incomingOf<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  source: SettingsSource<M>,
  options: unknown,
  given: M,
  givenRoute: R | undefined,
): Incoming<M, R> {
  const unwrapped = unwrap(definition, given);
  const inner = unwrapped && 'message' in unwrapped ? unwrapped : undefined;
  const message = inner ? inner.message : given;

  const origin = originOf(definition, message);
  const distrust = distrustOf(message);
  const inherited = distrust ? { ...origin?.options, ...distrust } : origin?.options;
  const settings = withSystemOf(definition, message, source.forCall(options, inherited));
  const isMistake =
    unwrapped !== undefined && 'mistake' in unwrapped && !isReadByOption(settings, message);
  if (isMistake && settings.enabled) {
    report(settings, 'error', 'message', unwrapped.mistake);
    warnOnce(unwrapped.mistake, unwrapped.mistake);
  }
  const route = givenRoute ?? inner?.route ?? (origin?.route as R);
  return { message, route, settings, isMistake };
}

/** A message that a client hands to its own handler. No other client's options concern it. */
export function incomingFromClient<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  source: SettingsSource<M>,
  message: M,
  route: R | undefined,
): Incoming<M, R> {
  const settings = withSystemOf(definition, message, source.current());
  return { message, route, settings, isMistake: false };
}

/** With `headersFrom`, a body can be passed on purpose. */
function isReadByOption<M>(settings: Settings<M>, given: M): boolean {
  return furtherHeadersOf(quietly(settings), given) !== undefined;
}

function unwrap<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  given: M,
): Unwrapped<M, R> | undefined {
  try {
    // Clients give `null` or `false` where there is no message.
    return given ? definition.unwrap?.(given) : undefined;
  } catch {
    // The fault is reported when the message is read.
    return undefined;
  }
}

/** The settings, with the system that this message came from. */
function withSystemOf<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  message: M,
  settings: Settings<M>,
): Settings<M> {
  try {
    return definition.systemOf ? { ...settings, system: definition.systemOf(message) } : settings;
  } catch {
    // The fault is reported when the message is read.
    return settings;
  }
}
