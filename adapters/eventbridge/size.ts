// Sizes as EventBridge counts them
// (https://docs.aws.amazon.com/eventbridge/latest/userguide/eb-putevents.html).
import type { Gauge, Room } from '../../src/index.js';
import { obstacleTo } from './detail.js';
import type { EventBridgeEntry } from './types.js';

/** The entries of one request must be under 1 MiB in all. */
const MAX_REQUEST_BYTES = 1_048_575;
const TIME_BYTES = 14;

function sizeOf(entry: EventBridgeEntry, { bytesOf }: Gauge): number {
  let size = bytesOf(entry.Source) + bytesOf(entry.DetailType) + bytesOf(entry.Detail);
  if (entry.Time) size += TIME_BYTES;
  for (const resource of entry.Resources ?? []) size += bytesOf(resource);
  return size;
}

export function roomOnEntry(entry: EventBridgeEntry, gauge: Gauge): Room {
  const obstacle = obstacleTo(entry, 'traceparent');
  if (obstacle) return { bytes: 0, cap: `Detail, which ${obstacle},` };
  const cap = gauge.maxBytes ?? MAX_REQUEST_BYTES;
  return { bytes: cap - sizeOf(entry, gauge), cap: `the EventBridge entry of ${cap} bytes` };
}

export function roomInRequest(entries: readonly EventBridgeEntry[], gauge: Gauge): Room {
  const cap = Math.max(gauge.maxBytes ?? 0, MAX_REQUEST_BYTES);
  const size = entries.reduce((sum, entry) => sum + sizeOf(entry, gauge), 0);
  return { bytes: cap - size, cap: `the EventBridge request of ${cap} bytes` };
}
