// Tells a client's message from what users pass in its place: a body, a list or another client's
// message. The messages in users' tests are often partial, so one known member is enough.
import { isPlainObject } from '../../src/kit.js';

export interface MessageShape {
  /** A message has at least one of these, unless it has no members at all. */
  readonly members: readonly string[];
  /** These give away the messages of other clients that have one of `members` too. */
  readonly foreignMembers: readonly string[];
  /** What the event and the warning say. */
  readonly mistake: string;
}

/** Gives `undefined` for what can be a message. */
export function mistakeIn(given: unknown, shape: MessageShape): { mistake: string } | undefined {
  return canBeMessage(given, shape) ? undefined : { mistake: shape.mistake };
}

function canBeMessage(given: unknown, { members, foreignMembers }: MessageShape): boolean {
  if (given === undefined || given === null) return true;
  if (typeof given !== 'object' || Array.isArray(given) || ArrayBuffer.isView(given)) return false;
  if (foreignMembers.some((name) => name in given)) return false;
  if (members.some((name) => name in given)) return true;
  return isPlainObject(given) && Object.keys(given).length === 0;
}
