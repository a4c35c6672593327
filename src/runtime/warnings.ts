import { shared } from './shared.js';

/** Gives a process warning, unless one has been given for this cause. */
export function warnOnce(cause: string, text: string): void {
  if (shared.warned.has(cause)) return;
  shared.warned.add(cause);
  process.emitWarning(text, 'TraceCarrierWarning');
}
