// Notes what a handler's messages came with, for the sends that the handler makes. Most messages are
// trusted and have no baggage, and then there is nothing to note.
import type { Consumed } from '../../runtime/consumed.js';
import type { Mode } from '../../runtime/options.js';
import type { Settings } from '../../runtime/settings.js';
import { type Baggage, baggageText } from '../../values/baggage.js';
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
    return { baggage, refused };
  }

  if (settings.baggage === true) return accepted && { baggage: [baggageText(accepted)] };
  const header = baggageHeaderOf(definition, message);
  return header === '' ? undefined : { baggage: [header] };
}

/** What the messages of a batch came with, as one. */
export function mergeConsumed(each: readonly (Consumed | undefined)[]): Consumed | undefined {
  const all = each.filter((consumed) => consumed !== undefined);
  if (all.length <= 1) return all[0];
  const baggage = distinct(all.flatMap((consumed) => consumed.baggage));

  const refusals = all.flatMap(({ refused }) => refused ?? []);
  if (refusals.length === 0) return { baggage };
  const refused = {
    fingerprints: new Set(refusals.flatMap(({ fingerprints }) => [...fingerprints])),
    baggage: distinct(refusals.flatMap((refusal) => refusal.baggage)),
    aliases: distinct(refusals.flatMap(({ aliases }) => aliases)),
  };
  return { baggage, refused };
}

function distinct(texts: readonly string[]): string[] {
  return [...new Set(texts)];
}
