// The W3C fields in an entry's `Detail`. It is edited as text, because parsing and printing it again
// would change the application's own members, such as a 64-bit number.
import type { Getter, Setter } from '../../src/index.js';
import { DETAIL_FIELDS, isTraceField } from '../aws/detail.js';
import { parseObject, splitMembers } from '../common/json-members.js';
import * as traceHeader from './trace-header.js';
import type { EventBridgeEntry } from './types.js';

type Members = Record<string, unknown>;

/** The core asks for one header after another, so a detail is parsed once for each entry. */
const parsedFor = new WeakMap<EventBridgeEntry, { text: unknown; members: Members | undefined }>();

/** Gives `undefined` if the detail is not a JSON object. */
function membersOf(entry: EventBridgeEntry): Members | undefined {
  const text = entry.Detail;
  const earlier = parsedFor.get(entry);
  if (earlier && earlier.text === text) return earlier.members;
  const members = typeof text === 'string' ? (parseObject(text) as Members | undefined) : undefined;
  parsedFor.set(entry, { text, members });
  return members;
}

function fieldOf(entry: EventBridgeEntry, name: string): string | undefined {
  if (!DETAIL_FIELDS.includes(name)) return undefined;
  const value = membersOf(entry)?.[name];
  return isTraceField(name, value) ? value : undefined;
}

/** Why the detail cannot take this field, if it cannot. */
export function obstacleTo(entry: EventBridgeEntry, name: string): string | undefined {
  const members = membersOf(entry);
  if (members === undefined) return 'is not a JSON object';
  const isTaken = name in members && !isTraceField(name, members[name]);
  return isTaken ? `has a member "${name}" of its own` : undefined;
}

export function headerNames(entry: EventBridgeEntry): string[] {
  const fields = DETAIL_FIELDS.filter((name) => fieldOf(entry, name) !== undefined);
  return [...fields, ...traceHeader.headerNames(entry)];
}

export const getter: Getter<EventBridgeEntry> = {
  get: (entry, name) => fieldOf(entry, name) ?? traceHeader.getter.get(entry, name),
};

export const setter: Setter<EventBridgeEntry> = {
  set(entry, name, value) {
    traceHeader.setter.set(entry, name, value);
    if (!DETAIL_FIELDS.includes(name) || obstacleTo(entry, name)) return;
    setter.delete(entry, name);

    const members = membersOf(entry) ?? {};
    const text = entry.Detail ?? '';
    const start = text.indexOf('{') + 1;
    const comma = Object.keys(members).length > 0 ? ',' : '';
    entry.Detail = text.slice(0, start) + memberOf(name, value) + comma + text.slice(start);
    members[name] = value;
    parsedFor.set(entry, { text: entry.Detail, members });
  },

  delete(entry, name) {
    traceHeader.setter.delete(entry, name);
    if (fieldOf(entry, name) === undefined) return;
    const isOther = (member: string): boolean => !(name in (parseObject(`{${member}}`) ?? {}));
    const others = splitMembers(entry.Detail ?? '').filter(isOther);
    entry.Detail = `{${others.join(',')}}`;
  },

  cost: (name, value) => (DETAIL_FIELDS.includes(name) ? `${memberOf(name, value)},`.length : 0),

  loss(entry, name, value) {
    const obstacle = value !== '' && DETAIL_FIELDS.includes(name) && obstacleTo(entry, name);
    return obstacle ? { type: 'dropped', reason: `Detail ${obstacle}` } : undefined;
  },
};

function memberOf(name: string, value: string): string {
  return `"${name}":${JSON.stringify(value)}`;
}
