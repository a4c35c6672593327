import { Budget, isAmple } from '../carrier/budget.js';
import type { Room } from '../carrier/carrier.js';
import type { Client, Gauge, Route } from './definition.js';
import { reportThrown } from '../runtime/events.js';
import { maxBytesFor, type Settings } from '../runtime/options.js';
import type { TraceContext } from '../values/trace-context.js';
import { bytesWanted, clear, type Target, write } from '../carrier/write.js';

/** What goes on a message. With no context, the message is sent as it was given. */
export interface Choice {
  context?: TraceContext;
  span?: object;
  keepsBaggage?: boolean;
}

type Measure<Subject, R extends Route> = (subject: Subject, gauge: Gauge<R>) => Room;

/** Copies of the messages, each with its context fitted to the room. On any error, the originals. */
export function fit<M, H, R extends Route>(
  client: Client<M, H, R>,
  settings: Settings<M>,
  messages: readonly M[],
  route: R | undefined,
  choose: (message: M, headers: H) => Choice,
): readonly M[] {
  const maxBytes = maxBytesFor(settings, route?.destination);
  const quick = { route, maxBytes, options: settings, exact: false, bytesOf: mostBytes };

  /** Far from a cap there is nothing to budget, and the exact count is never made. */
  function budgetsFor<S>(subject: S, room: Measure<S, R> | undefined, wanted: number): Budget[] {
    if (!room || isAmple(room(subject, quick), wanted)) return [];
    const exact = room(subject, { ...quick, exact: true, bytesOf: exactBytes });
    return isAmple(exact, wanted) ? [] : [new Budget(exact)];
  }

  try {
    const { setter, writeElsewhere } = client;
    const targets: Target<H>[] = [];
    let total = 0;
    const copies = messages.map((message) => {
      const copy = client.copy?.(message) as M;
      const headers = client.headers(copy) as H;
      const { context, span, keepsBaggage } = choose(message, headers);
      if (!context) return message;
      clear(setter, headers, settings.baggage && !keepsBaggage);
      const wanted = bytesWanted(context, setter);
      total += wanted;
      const budgets = budgetsFor(copy, client.room, wanted);
      const elsewhere =
        writeElsewhere && ((hasRoom: boolean) => writeElsewhere(copy, context, hasRoom, settings));
      targets.push({ context, headers, setter, budgets, elsewhere, span });
      return copy;
    });
    const [together] = copies.length > 1 ? budgetsFor(copies, client.batchRoom, total) : [];
    if (together) for (const { budgets } of targets) budgets.push(together);
    write(targets, settings);
    return copies;
  } catch (error) {
    // The client may know what to make of such a message, or else has its own error for it.
    reportThrown(settings, 'message', error);
    return messages;
  }
}

/** A value that the client has yet to serialize has no size that is known here. */
export const exactBytes: Gauge['bytesOf'] = (value) =>
  typeof value === 'string' ? Buffer.byteLength(value) : (value?.byteLength ?? 0);

/** A UTF-16 code unit takes at most 3 bytes of UTF-8. */
const mostBytes: Gauge['bytesOf'] = (value) =>
  typeof value === 'string' ? value.length * 3 : exactBytes(value);
