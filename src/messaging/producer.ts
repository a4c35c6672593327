import { current } from '../runtime/active.js';
import { keeps, keepsLoneBaggage, nextContext } from './choose.js';
import type { Batch, Client, Route } from './definition.js';
import { type Choice, fit } from './fit.js';
import { modeFor, type Settings } from '../runtime/options.js';
import { readPair } from '../carrier/read.js';
import { shared } from '../runtime/shared.js';
import type { TraceContext } from '../values/trace-context.js';
import type { Receipt, Sending } from '../runtime/tracer.js';

/**
 * What a send wrapper calls. `deliver` hands the traced copies to the client, and its result is
 * returned. It gets a receipt while spans are recorded. When one wrapped method of a client calls
 * another from within `deliver`, the message is traced once.
 */
export interface Sender<M, R extends Route = Route> {
  one<T>(message: M, route: R, deliver: (message: M, receipt?: Receipt) => T): T;
  many<T>(
    batches: readonly Batch<M, R>[],
    deliver: (batches: readonly (readonly M[])[], receipt?: Receipt) => T,
  ): T;
}

export function createSender<M, H, R extends Route>(
  client: Client<M, H, R>,
  settings: Settings<M>,
): Sender<M, R> {
  /** Set during a call of the client. A handler that it calls at once has another context. */
  let delivering: { context: TraceContext | undefined } | undefined;

  function choose(
    message: M,
    headers: H,
    route: R,
    active: TraceContext | undefined,
    sending: Sending | undefined,
  ): Choice {
    const mode = modeFor(settings, message);
    const found = readPair({ headers, getter: client.getter, settings }, 'traceparent');
    const isInHand = found && [active?.traceId, sending?.linkedTraceId].includes(found.traceId);
    const kept = found && keeps(Boolean(isInHand), mode, settings) ? found : undefined;
    const chosen = kept ? undefined : nextContext(active, mode, settings);
    const traced = sending?.add(() => client.describe?.(message, route) ?? route, chosen, kept);
    const context = traced ? traced.context : chosen;
    const keepsBaggage = !found && keepsLoneBaggage(context, mode, settings);
    return { context, span: traced?.span, keepsBaggage };
  }

  const many: Sender<M, R>['many'] = (batches, deliver) => {
    const outer = delivering;
    const active = current();
    if (outer && outer.context === active) return deliver(batches.map(({ messages }) => messages));

    const sending = shared.tracer?.startSend(client.system);
    const traced = batches.map(({ messages, route }) =>
      fit(client, settings, messages, route, (message, headers) =>
        choose(message, headers, route, active, sending),
      ),
    );
    delivering = { context: active };
    try {
      return sending ? sending.deliver((receipt) => deliver(traced, receipt)) : deliver(traced);
    } finally {
      delivering = outer;
    }
  };

  return {
    many,
    one: (message, route, deliver) =>
      many([{ messages: [message], route }], (batches, receipt) =>
        deliver(batches[0]?.[0] as M, receipt),
      ),
  };
}
