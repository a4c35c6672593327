// nats-server before 2.11.11 takes the first place where a name occurs in the header block, even
// inside a value, and finds no header if that is not the start of a line. The baggage
// `k=Nats-Msg-Id:` would so turn off deduplication. The order of the headers is no remedy, because
// the client and the server both add theirs later. So no trace header may hold such a name.
import type { Setter } from '../../src/index.js';
import { warnOnce } from '../../src/kit.js';

/** How the names begin that a server looks up. It minds letter case, and 2.10 needs no colon. */
const SERVER_NAME = /Nats-[A-Z]|Nmqtt-[A-Z]|KV-Operation|Accept-Encoding/;
const HYPHEN_IN_SERVER_NAME =
  /(?<=Nats|Nmqtt)-(?=[A-Z])|(?<=KV)-(?=Operation)|(?<=Accept)-(?=Encoding)/g;

/** From an equals sign to the end of the value, of a baggage member or of one of its properties. */
const BAGGAGE_VALUE = /=[^,;]*/g;
const MAX_BAGGAGE_BYTES = 8192;

export function holdsServerName(value: string): boolean {
  // The search for a hyphen is the quicker one, and most values have none.
  return value.includes('-') && SERVER_NAME.test(value);
}

/** Whether this is `baggage` or `tracestate`, whose text an earlier sender has chosen. */
export function isListHeader(name: string): boolean {
  if (name.length !== 'baggage'.length && name.length !== 'tracestate'.length) return false;
  const lowercase = name.toLowerCase();
  return lowercase === 'baggage' || lowercase === 'tracestate';
}

/**
 * What is sent for a trace header that holds a server's name. A baggage value is percent-encoded,
 * which loses nothing. A baggage key and a tracestate value have no encoding, so their member is
 * left out, and so is the whole header of another format.
 */
export function harmlessValue(name: string, value: string, mayGrow = true): string {
  if (!isListHeader(name)) return '';
  if (mayGrow && name.toLowerCase() === 'baggage') {
    const encoded = withoutHarmfulMembers(encodeServerNames(value));
    if (encoded.length <= MAX_BAGGAGE_BYTES) return encoded;
  }
  return withoutHarmfulMembers(value);
}

/** `harmlessValue` for a header that is being written, with a warning if something is left out. */
export function valueToWrite(name: string, value: string, mayGrow = true): string {
  const harmless = harmlessValue(name, value, mayGrow);
  if (countMembers(harmless) < countMembers(value)) {
    warnOnce(
      'name of a NATS header in trace context',
      `Part of the ${name} header was left out, because it holds a name such as Nats-Msg-Id, ` +
        "which would hide the message's own header from nats-server before 2.11.11.",
    );
  }
  return harmless;
}

/** The event for what `valueToWrite` leaves out. */
export const lossOf: NonNullable<Setter<unknown>['loss']> = (_headers, name, value) => {
  if (!holdsServerName(value)) return undefined;
  const harmless = harmlessValue(name, value);
  if (countMembers(harmless) === countMembers(value)) return undefined;
  const type = harmless === '' ? 'dropped' : 'truncated';
  return { type, reason: 'it holds the name of a header of the NATS server' };
};

function encodeServerNames(baggage: string): string {
  return baggage.replace(BAGGAGE_VALUE, (value) => value.replace(HYPHEN_IN_SERVER_NAME, '%2D'));
}

function withoutHarmfulMembers(list: string): string {
  const members = list.split(',');
  return members.filter((member) => !holdsServerName(member)).join();
}

function countMembers(list: string): number {
  return list === '' ? 0 : list.split(',').length;
}
