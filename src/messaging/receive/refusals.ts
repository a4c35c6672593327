// Notes what a handler's messages came with and what it refused of them, for all that the handler
// runs. Most messages are trusted and have no baggage, and then there is nothing to note.
import {
  canLeaveToBaggage,
  type Consumed,
  consumedStorage,
  type Refused,
} from '../../runtime/consumed.js';
import type { Mode, Options } from '../../runtime/options.js';
import type { Arrival } from '../../runtime/tracer.js';
import { Baggage, baggageText } from '../../values/baggage.js';
import { isObject } from '../../values/objects.js';
import { baggageHeaderOf, contentsOf, membersCopiedInto } from '../copied.js';
import { findDelivery, keepDelivery } from './deliveries.js';
import { type Incoming, settingsWithRefusal } from './incoming.js';

const RESTART: Options<never> = { mode: 'restart' };

/** A poll that is started again from inside `withMessage` nests without end. */
const MAX_DEPTH = 16;

/** `accepted` is the baggage that the handler gets. */
export function consumedOf(
  incoming: Incoming,
  mode: Mode,
  accepted?: Baggage,
): Consumed | undefined {
  const { definition, settings, message } = incoming;
  if (mode === 'restart') {
    const { fingerprints, baggage } = contentsOf(definition, settings, message);
    if (fingerprints.length === 0 && baggage.length === 0) return undefined;
    const refused = { fingerprints: new Set(fingerprints), baggage, aliases: settings.aliases };
    return { baggage, refused, distrusted: refuse(incoming, RESTART) };
  }

  const allowedKeys = settings.baggage;
  if (allowedKeys === true)
    return accepted && { baggage: [baggageText(accepted)], isAccepted: true };
  const header = baggageHeaderOf(definition, message);
  if (allowedKeys === false) return header === '' ? undefined : { baggage: [header] };

  // Baggage that was accepted, and is not in the message's own header, came in an envelope.
  if (header === '' && accepted === undefined) return undefined;
  const baggage = header === '' ? contentsOf(definition, settings, message).baggage : [header];
  return { baggage, allowedKeys, distrusted: refuse(incoming, { baggage: allowedKeys }) };
}

/** Has the handler's baggage remember an accepted header, and gives what is left for the storage. */
export function leaveToBaggage(
  consumed: Consumed | undefined,
  { baggage, chosen }: Arrival,
): Consumed | undefined {
  if (!consumed?.isAccepted || !baggage || !canLeaveToBaggage()) return consumed;
  const header = baggageText(baggage);
  Baggage.noteOrigin(baggage, header);
  // A new trace may have got only a part of the baggage.
  if (chosen) Baggage.noteOrigin(chosen.baggage, header);
  return undefined;
}

/** Puts the refusal in the message's record. Earlier releases know a refused message by the set. */
function refuse(incoming: Incoming, refusal: Options<never>): WeakSet<object> {
  const { message, identity, delivery } = incoming;
  keepDelivery(identity, delivery).refusal = { ...delivery.refusal, ...refusal };
  return new WeakSet(isObject(message) ? [message] : []);
}

/** Puts into the settings what a handler has refused of this message, and says if there was any. */
export function applyRefusal(incoming: Incoming): boolean {
  const refusal = refusalOf(incoming);
  if (refusal) incoming.settings = settingsWithRefusal(incoming, refusal);
  return refusal !== undefined;
}

function refusalOf(incoming: Incoming): Options<never> | undefined {
  const { definition, settings, message, identity, delivery, way } = incoming;
  const outer = refusingHandler();
  const followsHandler = way === 'listener' || (way === 'withMessage' && definition.isHandledOnce);
  if (!outer) return followsHandler ? delivery.refusal : undefined;

  const { refused, allowedKeys, distrusted } = outer;
  if (distrusted?.has(message as object)) return refused ? RESTART : { baggage: allowedKeys };
  if (way === 'client' || findDelivery(identity)) return delivery.refusal;

  // A message that no client has delivered may be a copy of a refused one.
  const { fingerprints, baggage } = contentsOf(definition, settings, message);
  const hasBaggageOf = (original: Consumed | Refused): boolean =>
    baggage.some((header) => membersCopiedInto(header, original).length > 0);
  if (fingerprints.some((each) => refused?.fingerprints.has(each))) return RESTART;
  if (refused && hasBaggageOf(refused)) return { baggage: [] };
  return allowedKeys && hasBaggageOf(outer) ? { baggage: allowedKeys } : undefined;
}

/** What the running handler has noted, if it has refused anything. */
function refusingHandler(): Consumed | undefined {
  const consumed = consumedStorage.getStore();
  return consumed?.refused || consumed?.allowedKeys ? consumed : undefined;
}

/** What a handler has refused stays refused where it enters a message, whichever message that is. */
export function withOuterRefusals(own: Consumed | undefined): Consumed | undefined {
  const outer = refusingHandler();
  if (!outer || !own) return outer ?? own;
  const { depth, outermost } = outer.nesting ?? { depth: 0, outermost: outer };
  const isTooDeep = depth >= MAX_DEPTH;
  const merged = mergeConsumed([own, isTooDeep ? outermost : outer]) ?? own;
  const nesting = { depth: isTooDeep ? 1 : depth + 1, outermost };
  return { ...merged, distrusted: own.distrusted, nesting };
}

/** What several messages came with, as one. */
export function mergeConsumed(each: readonly (Consumed | undefined)[]): Consumed | undefined {
  const all = each.filter((consumed) => consumed !== undefined);
  if (all.length <= 1) return all[0];
  return {
    baggage: union(all.map(({ baggage }) => baggage)),
    allowedKeys: all.find(({ allowedKeys }) => allowedKeys)?.allowedKeys,
    refused: mergeRefused(all.flatMap(({ refused }) => refused ?? [])),
  };
}

function mergeRefused(all: readonly Refused[]): Refused | undefined {
  const last = all.at(-1);
  if (!last) return undefined;
  // A batch's set holds those of its messages already, and is too large to copy for each of them.
  const others = all.slice(0, -1).flatMap(({ fingerprints }) => [...fingerprints]);
  const addsNone = others.every((fingerprint) => last.fingerprints.has(fingerprint));
  return {
    fingerprints: addsNone ? last.fingerprints : new Set([...others, ...last.fingerprints]),
    baggage: union(all.map(({ baggage }) => baggage)),
    aliases: union(all.map(({ aliases }) => aliases)),
  };
}

function union(lists: readonly (readonly string[])[]): readonly string[] {
  const last = lists.at(-1) ?? [];
  const others = lists.slice(0, -1).flat();
  return others.every((text) => last.includes(text)) ? last : [...new Set([...others, ...last])];
}
