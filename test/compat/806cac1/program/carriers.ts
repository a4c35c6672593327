// The active context, and the core's inject and extract.
import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import {
  current,
  extract,
  type Getter,
  inject,
  type Room,
  run,
  type Setter,
  type TraceContext,
} from 'trace-carrier';
import { assertWhole, CONTEXT, FIELDS, TRACEPARENT } from './fixtures.js';

export async function runsInAContext(): Promise<void> {
  const later: Promise<TraceContext | undefined> = run(CONTEXT, async () => {
    assert.equal(run(undefined, current), undefined);
    await setImmediate();
    return current();
  });
  assert.equal(current(), undefined);
  assertWhole(await later);
}

export function usesTheBuiltInCarriers(): void {
  const row = { id: 7 };
  const sameRow: { id: number } = inject(CONTEXT, row);
  assert.equal(sameRow, row);
  assert.deepEqual(row, { id: 7, ...FIELDS });
  assert.deepEqual(inject(undefined, {}), {});

  const map: Map<string, string> = inject(CONTEXT, new Map<string, string>());
  const headers: Headers = inject(CONTEXT, new Headers());
  assert.deepEqual(Object.fromEntries(map), FIELDS);
  assert.equal(headers.get('traceparent'), TRACEPARENT);

  for (const carrier of [row, map, headers]) assertWhole(extract(carrier));
  assert.equal(extract({}), undefined);
}

export function usesItsOwnGetterAndSetter(): void {
  interface Slots {
    values: Record<string, string>;
  }
  const getter: Getter<Slots> = { get: (slots, name) => slots.values[name] };
  const setter: Setter<Slots> = {
    set(slots, name, value) {
      slots.values[name] = value;
    },
    delete(slots, name) {
      delete slots.values[name];
    },
  };
  const slots = inject<Slots & { id: number }, Slots>(CONTEXT, { id: 7, values: {} }, { setter });
  assert.deepEqual(slots.values, FIELDS);
  assertWhole(extract<Slots>(slots, { getter }));

  const writtenWithin = (room: Room): string[] => {
    const limited: Setter<Slots> = { ...setter, room: () => room, cost: () => 100 };
    return Object.keys(inject(CONTEXT, { values: {} }, { setter: limited }).values);
  };
  assert.deepEqual(writtenWithin({}), ['traceparent', 'tracestate', 'baggage']);
  assert.deepEqual(writtenWithin({ bytes: 200, cap: 'the slots' }), ['traceparent', 'tracestate']);
  assert.deepEqual(writtenWithin({ fields: 1 }), ['traceparent']);
}
