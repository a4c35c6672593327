// Notes what a handler's messages came with, for the sends that the handler makes. Most messages are
// trusted and have no baggage, and then there is nothing to note.
import { type Consumed, currentConsumed } from '../../runtime/consumed.js';
import type { Mode, Options } from '../../runtime/options.js';
import type { Settings } from '../../runtime/settings.js';
import { type Baggage, baggageText } from '../../values/baggage.js';
import { isObject } from '../../values/objects.js';
import { baggageHeaderOf, contentsOf } from '../copied.js';
import type { ResolvedDefinition, Route } from '../definition.js';

/** `accepted` is the baggage that the handler gets. */
export function consumedOf<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  settings: Settings<M>,
  message: M,
  mode: Mode,
  accepted: Baggage | undefined,
): Consumed | undefined {
  if (mode === 'restart') {
    const { fingerprints, baggage } = contentsOf(definition, settings, message);
    if (fingerprints.length === 0 && baggage.length === 0) return undefined;
    const refused = { fingerprints: new Set(fingerprints), baggage, aliases: settings.aliases };
    return { baggage, refused, distrusted: setOf(message) };
  }

  if (settings.baggage === true) return accepted && { baggage: [baggageText(accepted)] };
  const header = baggageHeaderOf(definition, message);
  if (settings.baggage === false) return header === '' ? undefined : { baggage: [header] };

  // Baggage that was accepted, and is not in the message's own header, came in an envelope.
  if (header === '' && accepted === undefined) return undefined;
  const baggage = header === '' ? contentsOf(definition, settings, message).baggage : [header];
  return { baggage, allowedKeys: settings.baggage, distrusted: setOf(message) };
}

/** It is weak, because whatever a handler starts would otherwise keep the message in memory. */
function setOf(message: unknown): WeakSet<object> {
  return new WeakSet(isObject(message) ? [message] : []);
}

/** Inside the handler of a message, that handler's distrust holds wherever the message is read. */
export function distrustOf(message: unknown): Options<never> | undefined {
  const consumed = currentConsumed();
  if (!consumed?.distrusted?.has(message as object)) return undefined;
  return consumed.refused ? { mode: 'restart' } : { baggage: consumed.allowedKeys };
}

/** What the messages of a batch came with, as one. */
export function mergeConsumed(each: readonly (Consumed | undefined)[]): Consumed | undefined {
  const all = each.filter((consumed) => consumed !== undefined);
  if (all.length <= 1) return all[0];
  const baggage = distinct(all.flatMap((consumed) => consumed.baggage));
  const allowedKeys = all.find((consumed) => consumed.allowedKeys)?.allowedKeys;

  const refusals = all.flatMap(({ refused }) => refused ?? []);
  if (refusals.length === 0) return { baggage, allowedKeys };
  const refused = {
    fingerprints: new Set(refusals.flatMap(({ fingerprints }) => [...fingerprints])),
    baggage: distinct(refusals.flatMap((refusal) => refusal.baggage)),
    aliases: distinct(refusals.flatMap(({ aliases }) => aliases)),
  };
  return { baggage, refused, allowedKeys };
}

function distinct(texts: readonly string[]): string[] {
  return [...new Set(texts)];
}
