import { defineAdapter, type Options, type TraceContext } from '../../src/index.js';
import { busOf, inDetailToo, inTraceHeader, ofEvent } from './definition.js';
import type { EventBridgeEntry, EventBridgeEvent, EventBridgeOptions } from './types.js';
import { instrumentClient } from './wrap.js';

export type { EventBridgeEntry, EventBridgeEvent, EventBridgeOptions } from './types.js';

const headerAdapter = defineAdapter(inTraceHeader);
const detailAdapter = defineAdapter(inDetailToo);
const eventAdapter = defineAdapter(ofEvent);

function adapterFor(options: EventBridgeOptions | undefined): typeof headerAdapter {
  return options?.writeDetail === true ? detailAdapter : headerAdapter;
}

/**
 * Traces PutEvents, and returns the same client.
 *
 * Each entry has its own span, named for its bus, and an entry that fails marks only that span. A
 * `TraceHeader` of your own follows the `existing` option, and `writeFormats` has no effect.
 * `TraceHeader` is not kept in an archive or a replay.
 */
export function wrapClient<C extends { middlewareStack: object } | { send: unknown }>(
  client: C,
  options?: Options<EventBridgeEntry> & EventBridgeOptions,
): C {
  return adapterFor(options).wrapClient(client, options, (sender) => {
    instrumentClient(client, sender);
  });
}

/** A copy of an entry, with `context`. It cannot see the other entries of the request. */
export function inject<E extends EventBridgeEntry>(
  context: TraceContext | undefined,
  entry: E,
  options?: Options<E> & EventBridgeOptions,
): E & { TraceHeader?: string | undefined } {
  return adapterFor(options).inject(context, entry, options, { destination: busOf(entry) });
}

/** The context in the detail of a delivered event, or on an entry that has not been sent. */
export function extract<E extends EventBridgeEvent | EventBridgeEntry>(
  event: E,
  options?: Options<E>,
): TraceContext | undefined {
  const isDelivered = typeof event === 'object' && event !== null && 'detail-type' in event;
  return isDelivered
    ? eventAdapter.extract(event as E & EventBridgeEvent, options)
    : detailAdapter.extract(event as E & EventBridgeEntry, options);
}
