// A mock of the client, which has `send` and no middleware.
import { run } from 'trace-carrier';
import { wrapClient } from 'trace-carrier/eventbridge';
import { contextOf, deepFreeze, listen, TRACEPARENT } from '../../../support/values.js';

export const FIELDS = { traceparent: TRACEPARENT, tracestate: 'a=1,b=2', baggage: 'user=7' };
export const CONTEXT = contextOf(...Object.values(FIELDS));

export class PutEventsCommand {
  constructor(readonly input) {}
}

export const entryOf = (Detail, others?) => ({
  Source: 'shop',
  DetailType: 'OrderPlaced',
  Detail,
  ...others,
});

export function xRayOf(traceparent) {
  const [, traceId, spanId, flags] = traceparent.split('-');
  const root = `1-${traceId.slice(0, 8)}-${traceId.slice(8)}`;
  return `Root=${root};Parent=${spanId};Sampled=${Number(flags) % 2}`;
}

/** The entries as they reach the client, and what was reported. The caller's own are frozen. */
export async function put(context, Entries, options?) {
  const heard = listen();
  const mock = { send: async ({ input }) => ({ sent: input.Entries }) };
  const client = wrapClient(mock, { ...heard.options, ...options });
  const command = deepFreeze(new PutEventsCommand({ Entries }));
  const { sent } = await run(context, () => client.send(command));
  return { sent, entry: sent?.[0], events: heard.events, kinds: heard.kinds() };
}
