// The headers that a caller gave can leave as they are, as those of a kept context do. These
// functions amend them on a copy.
import { HeaderList } from './header-list.js';
import { DISABLED_TRACEPARENT, getter, setter } from './headers.js';
import { holdsServerName, isListHeader, valueToWrite } from './server-names.js';
import type { MsgHdrs } from './types.js';

/** A copy without the headers of these names. */
export function without(headers: MsgHdrs, names: readonly string[]): MsgHdrs {
  const copy = new HeaderList(headers);
  for (const name of names) setter.delete(copy, name);
  return copy;
}

/** Whether `amended` may have work to do. `names` are those of the headers as they were given. */
export function mayNeedAmending(names: readonly string[]): boolean {
  return names.some((name) => name === DISABLED_TRACEPARENT || isListHeader(name));
}

/**
 * The headers with a traceparent under its own name, and with no name of the server's in a list.
 * This follows the tracing, which recognises copied baggage by its text.
 */
export function amended(headers: MsgHdrs): MsgHdrs {
  if (!needsAmending(headers)) return headers;

  // size.ts counts a list as it is encoded, so a traceparent beside it shows that it has room.
  const mayGrow = getter.get(headers, 'traceparent') !== undefined;
  const hasTraceparent = headers.keys().some((name) => name.toLowerCase() === 'traceparent');
  const copy = new HeaderList(headers);
  for (const [name, values] of headers) {
    if (name === DISABLED_TRACEPARENT) {
      copy.delete(name);
      if (!hasTraceparent) for (const value of values) copy.append('traceparent', value);
    } else if (isHarmfulList(name, values)) {
      copy.delete(name);
      for (const value of values) appendHarmless(copy, name, value, mayGrow);
    }
  }
  return copy;
}

function needsAmending(headers: MsgHdrs): boolean {
  for (const entry of headers) {
    if (entry[0] === DISABLED_TRACEPARENT || isHarmfulList(entry[0], entry[1])) return true;
  }
  return false;
}

function isHarmfulList(name: string, values: readonly string[]): boolean {
  return isListHeader(name) && values.some(holdsServerName);
}

function appendHarmless(headers: MsgHdrs, name: string, value: string, mayGrow: boolean): void {
  const harmless = holdsServerName(value) ? valueToWrite(name, value, mayGrow) : value;
  if (harmless !== '') headers.append(name, harmless);
}
