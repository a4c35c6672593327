import type { Route } from '../definition.js';
import type { Outgoing, Writer } from './outgoing.js';

/** Offers the context to the adapter's place outside the headers, and gives its name. */
export function writeElsewhere<M, H, R extends Route>(
  { definition, settings }: Writer<M, H, R>,
  { copy, context, decision }: Outgoing<M, H>,
  hasRoom: boolean,
): string | undefined {
  if (context === undefined) return undefined;
  const replaced = decision.action === 'keep' ? undefined : (decision.found ?? context);
  return definition.writeElsewhere?.(copy, context, hasRoom, settings, replaced);
}
