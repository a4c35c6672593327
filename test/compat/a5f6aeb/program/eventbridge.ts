import assert from 'node:assert/strict';
import { run } from 'trace-carrier';
import {
  type EventBridgeEntry,
  type EventBridgeEvent,
  type EventBridgeOptions,
  extract,
  inject,
  wrapClient,
} from 'trace-carrier/eventbridge';
import { assertWhole, CONTEXT, FIELDS, present, X_RAY } from './fixtures.js';

const ENTRY: EventBridgeEntry = Object.freeze({
  EventBusName: 'shop',
  Source: 'shop',
  DetailType: 'OrderPlaced',
  Detail: '{"order":7}',
  Resources: ['orders'],
  Time: new Date(0),
});

const IN_DETAIL: EventBridgeOptions = { writeDetail: true };

/** It has the name of the SDK's class, by which a command is known. */
class PutEventsCommand {
  constructor(readonly input: { Entries: EventBridgeEntry[] }) {}
}

function newClient(sent: EventBridgeEntry[]) {
  return {
    async send({ input }: PutEventsCommand) {
      sent.push(...input.Entries);
      return { Entries: [{ EventId: 'e1' }] };
    },
  };
}

async function sentWith(options?: EventBridgeOptions): Promise<EventBridgeEntry> {
  const sent: EventBridgeEntry[] = [];
  const bare = newClient(sent);
  const client = wrapClient(bare, { startTraces: false, ...options });
  assert.equal(client, bare);

  const output = await run(CONTEXT, () => client.send(new PutEventsCommand({ Entries: [ENTRY] })));
  assert.deepEqual(output, { Entries: [{ EventId: 'e1' }] });
  return present(sent[0]);
}

export async function writesTraceHeaderAlone(): Promise<void> {
  for (const entry of [await sentWith(), inject(CONTEXT, ENTRY, { writeDetail: undefined })]) {
    assert.deepEqual(entry, { ...ENTRY, TraceHeader: X_RAY });
    assert.equal(extract(entry)?.traceparent, FIELDS.traceparent);
  }
}

export async function writesTheDetailOnRequest(): Promise<void> {
  for (const entry of [await sentWith(IN_DETAIL), inject(CONTEXT, ENTRY, IN_DETAIL)]) {
    assert.equal(entry.TraceHeader, X_RAY);
    assert.deepEqual(JSON.parse(present(entry.Detail)), { ...FIELDS, order: 7 });
    assertWhole(extract(entry, {}));
  }
}

export function keepsTheTypeOfAnEntry(): void {
  const copy: { Source: string; TraceHeader?: string | undefined } = inject(CONTEXT, {
    Source: 'shop',
    Detail: '{}',
  });
  assert.deepEqual([copy.Source, copy.TraceHeader], ['shop', X_RAY]);
}

export function readsADeliveredEvent(): void {
  const event: EventBridgeEvent = { 'detail-type': 'OrderPlaced', detail: { ...FIELDS, order: 7 } };
  assertWhole(extract(event, {}));
}

/** The SDK's own client is known by its `middlewareStack`. `test/cloud` sends with it. */
export function acceptsTheTypeOfTheSdksClient(): void {
  const client: { middlewareStack: object } = Object.assign(newClient([]), { middlewareStack: {} });
  assert.equal(wrapClient(client), client);
}
