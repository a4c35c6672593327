// What the recipes need in order to run by themselves. An application has its own.
import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { Baggage, current, run, TraceContext, TraceState } from 'trace-carrier';

export { address, createTopic } from '../../support/brokers.js';

export function uniqueName(): string {
  return `recipe-${randomUUID()}`;
}

export const ORDERS = ['order-1', 'order-2', 'order-3'];

/** Enough orders at once that most of them wait for a connection or a channel. */
export const RUSH = Array.from({ length: 50 }, (_, index) => `order-${index + 1}`);

/** Calls `fn` for all the orders at once, each in a trace of its own, as requests would. */
export function placeOrders<T>(fn: (order: string) => T, orders = ORDERS): Promise<Awaited<T>[]> {
  const place = (order: string): T => {
    const context = TraceContext.create({ random: false })
      .child({ traceState: TraceState.parse(`shop=${order}`) })
      .withBaggage(Baggage.parse(`order=${order}`));
    show('placed', order, context);
    return run(context, () => fn(order));
  };
  return Promise.all(orders.map(place));
}

const shown: string[] = [];

/** Prints a step with a context, by default the active one. */
export function show(step: string, subject: string, context = current()): void {
  showHeaders(step, subject, {
    traceparent: context?.traceparent,
    tracestate: context?.traceState.serialize(),
    baggage: context?.baggage.serialize(),
  });
}

/** Prints a step with the trace headers as they came, without the library reading them. */
export function showHeaders(step: string, subject: string, headers: object = {}): void {
  const { traceparent, tracestate, baggage } = headers as Record<string, string | undefined>;
  const values = [traceparent, tracestate, baggage].map((value) => value || '-');
  console.log(step.padEnd(10), subject.padEnd(8), ...values);
  shown.push(step);
}

export async function until(condition: () => boolean): Promise<void> {
  const deadline = Date.now() + 45_000;
  while (!condition()) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${condition.toString()}`);
    await setTimeout(20);
  }
}

/** Waits until `step` has been printed for every order. */
export function untilShown(step: string, count = ORDERS.length): Promise<void> {
  return until(() => shown.filter((other) => other === step).length >= count);
}
