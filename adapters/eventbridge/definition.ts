// An entry stands for its own headers. What those are depends on the option `writeDetail`.
import type { AdapterDefinition, Route } from '../../src/index.js';
import { copyWithClass } from '../../src/kit.js';
import { eventBridgeAttributes } from '../aws/envelopes.js';
import { getter as attributeGetter } from '../aws/headers.js';
import { type MessageShape, mistakeIn } from '../common/mistakes.js';
import * as detail from './detail.js';
import { roomInRequest, roomOnEntry } from './size.js';
import * as traceHeader from './trace-header.js';
import type { EventBridgeEntry, EventBridgeEvent, EventBridgeOptions } from './types.js';

type EntryDefinition = AdapterDefinition<
  EventBridgeEntry,
  EventBridgeEntry,
  Route,
  EventBridgeOptions
>;

const SYSTEM = 'aws_eventbridge';

const SHAPE: MessageShape = {
  members: ['Detail', 'DetailType', 'TraceHeader'],
  foreignMembers: [],
  mistake:
    'Something other than an EventBridge event was given, so its trace may be lost. ' +
    'Pass the whole event, not its detail.',
};

export const inTraceHeader: EntryDefinition = {
  system: SYSTEM,
  options: {
    writeDetail: { accepts: (value) => typeof value === 'boolean', expected: 'a boolean' },
  },
  getter: traceHeader.getter,
  setter: traceHeader.setter,
  headerNames: traceHeader.headerNames,
  headers: (entry) => entry,
  copy: copyWithClass,
  body: (entry) => entry.Detail,
  writeElsewhere: traceHeader.writeTraceHeader,
  unwrap: (given) => mistakeIn(given, SHAPE),
  describe: (entry) => ({ destination: busOf(entry) }),
};

export const inDetailToo: EntryDefinition = {
  ...inTraceHeader,
  getter: detail.getter,
  setter: detail.setter,
  headerNames: detail.headerNames,
  room: roomOnEntry,
  batchRoom: roomInRequest,
};

/** A delivered event has no `TraceHeader`. */
export const ofEvent: AdapterDefinition<EventBridgeEvent, object> = {
  system: SYSTEM,
  getter: attributeGetter,
  headers: () => undefined,
  readElsewhere: (event, options, report) => [eventBridgeAttributes(event, options, report)],
};

/** The bus is given by its name or by its ARN, and a partner's has slashes in its name. */
export function busOf(entry: EventBridgeEntry | undefined): string {
  const bus = entry?.EventBusName;
  return typeof bus === 'string' ? bus.replace(/^arn:.*?:event-bus\//, '') : 'default';
}
