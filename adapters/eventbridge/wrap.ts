// Intercepts PutEvents.
import type { Sender } from '../../src/index.js';
import { type Outcome, sendEntries } from '../aws/send.js';
import { intercept, type Next, type Output } from '../aws/wrap.js';
import { busOf } from './definition.js';
import type { EventBridgeEntry } from './types.js';

interface Input {
  Entries: EventBridgeEntry[] | undefined;
}

export function instrumentClient(client: object, sender: Sender<EventBridgeEntry>): void {
  intercept(client, {
    PutEventsCommand: (input: Input, next: Next) =>
      sendEntries<EventBridgeEntry, 'Entries'>(
        sender,
        input,
        'Entries',
        commonBus(input),
        next,
        outcomeAt,
      ),
  });
}

function commonBus({ Entries }: Input): string | undefined {
  const buses = new Set(Array.isArray(Entries) ? Entries.map(busOf) : []);
  return buses.size === 1 ? [...buses][0] : undefined;
}

/** The answer has an entry for each of the request's, in the same order. */
function outcomeAt({ Entries }: Output, index: number): Outcome {
  const { EventId, ErrorCode, ErrorMessage } = Entries?.[index] ?? {};
  return ErrorCode ? { error: { name: ErrorCode, message: ErrorMessage } } : { messageId: EventId };
}
