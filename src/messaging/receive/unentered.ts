// A client that returns its messages cannot put a context around the code that handles them. If the
// application never enters one, every trace ends at the queue, and that must not pass in silence.
import { quietly, type Settings } from '../../runtime/settings.js';
import { shared } from '../../runtime/shared.js';
import { warnOnce } from '../../runtime/warnings.js';
import type { AnyDefinition } from '../definition.js';
import { readMessage } from '../read-message.js';

/** How many messages with a trace must have been given out. */
const ENOUGH = 5;
/** How long the application then has to enter one of them. */
const PATIENCE_MS = 1000;

const counts = new Map<string, number>();

/** The application has read or entered a message of this system. */
export function noteEntered(system: string): void {
  shared.enteredSystems ??= new Set();
  shared.enteredSystems.add(system);
}

/** `cure` is the line of code that the warning shows. */
export function noteGivenOut(
  definition: AnyDefinition,
  settings: Settings<unknown>,
  message: unknown,
  cure: string,
): void {
  const { system } = definition;
  const count = counts.get(system) ?? 0;
  if (count >= ENOUGH || shared.enteredSystems?.has(system) || !settings.enabled) return;
  if (readMessage(definition, quietly(settings), message).context === undefined) return;
  counts.set(system, count + 1);
  if (count + 1 === ENOUGH) checkSoon(system, cure);
}

function checkSoon(system: string, cure: string): void {
  const timer = setTimeout(check, PATIENCE_MS).unref();
  process.once('beforeExit', check);

  function check(): void {
    clearTimeout(timer);
    process.off('beforeExit', check);
    if (shared.enteredSystems?.has(system)) return;
    warnOnce(
      `${system} messages not entered`,
      `Messages from ${system} carry a trace, but the application has entered none of them, so ` +
        `their traces have no process span and may end here. Handle them like this: ${cure}`,
    );
  }
}
