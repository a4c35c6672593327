// .NET's LegacyPropagator, long its default, writes baggage under this older name. It encodes keys
// and values as an HTML form does, and puts a comma and a space between the members.
import { isKey, valueOf } from '../values/baggage-grammar.js';

/** Spelled as .NET writes it. */
export const CORRELATION_CONTEXT = 'Correlation-Context';

/**
 * The same members, as a `baggage` header would have them. Those that are invalid stay, for the
 * grammar to judge. .NET writes the newest value of a key first, so of repeats the first stands.
 */
export function fromCorrelationContext(list: string): string {
  const members: string[] = [];
  const keys = new Set<string>();
  for (const member of list.replaceAll('+', '%20').split(',')) {
    const equalsAt = member.indexOf('=');
    if (equalsAt < 0) {
      members.push(member);
      continue;
    }
    const key = decodedKey(member.slice(0, equalsAt).trim());
    if (!keys.has(key)) members.push(key + member.slice(equalsAt));
    keys.add(key);
  }
  return members.join();
}

/** A W3C key has no encoding. One that cannot be a key without it, such as `user%20id`, keeps it. */
function decodedKey(encoded: string): string {
  const decoded = valueOf(`key=${encoded}`);
  return isKey(encoded) && isKey(decoded) ? decoded : encoded;
}
