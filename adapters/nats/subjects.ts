// What a subject's name tells about it.
import type { ConnectionFacts } from './types.js';

/** The JetStream API, acknowledgements, service discovery, and the key-value and object stores. */
const CLIENT_TRAFFIC = /^\$(?:JS|SYS|SRV|KV|O)\./;

/** What is not a subject at all goes to the client untraced too, to get the client's own error. */
export function isApplicationSubject(subject: unknown): boolean {
  if (typeof subject !== 'string' || subject === '') return false;
  return !subject.startsWith('$') || !CLIENT_TRAFFIC.test(subject);
}

/** Requests and JetStream's pulls listen on these. */
export function isOwnInbox(subject: string, connection: ConnectionFacts | undefined): boolean {
  return subject.startsWith(`${connection?.options?.inboxPrefix || '_INBOX'}.`);
}

/** A reply goes to the inbox of another connection, whose prefix is not known here. */
export function isAnyInbox(subject: string, connection: ConnectionFacts | undefined): boolean {
  if (subject.startsWith('_INBOX.') || isOwnInbox(subject, connection)) return true;
  return subject.split('.').some(isGeneratedId);
}

/**
 * Clients name an inbox with 22 random letters and digits. Words of that length, as in
 * `customerAddressChanged`, have fewer capitals and digits than all but 1 in 1,000 such ids.
 */
function isGeneratedId(token: string): boolean {
  return /^[0-9A-Za-z]{22}$/.test(token) && token.replace(/[a-z]/g, '').length >= 6;
}

/** The subject of a subscription with wildcards stands for all the subjects that it matches. */
export function templateOf(subject: string, connection: ConnectionFacts): string | undefined {
  if (!isApplicationSubject(subject) || !/(?:^|\.)[*>](?:\.|$)/.test(subject)) return undefined;
  return isAnyInbox(subject, connection) ? undefined : subject;
}
