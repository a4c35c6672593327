import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import { current, type ForeignContext, type Getter, run, type Setter } from 'trace-carrier';
import {
  bindToCaller,
  byteLength,
  copyOf,
  copyOwn,
  copyTable,
  defaultGetter,
  defaultHeaderNames,
  defaultSetter,
  formatXRay,
  isPlainObject,
  isPlainPromise,
  MAX_VALUE_BYTES,
  parseXRay,
  warnOnce,
  wrapMethods,
} from 'trace-carrier/kit';
import { assertWhole, CONTEXT, SPAN_ID, TRACE_ID, X_RAY } from './fixtures.js';

export function bindsACallback(): void {
  function callback(this: { id: number }, text: string) {
    return { id: this.id, text, context: current() };
  }
  const { id, text, context } = run(CONTEXT, () => bindToCaller(callback)).call({ id: 7 }, 'a');
  assert.deepEqual([id, text], [7, 'a']);
  assertWhole(context);
  assert.equal(run(CONTEXT, bindToCaller(current)), undefined);
}

export function measures(): void {
  const sizes: number[] = ['é', new Uint8Array(3), null, undefined].map(byteLength);
  assert.deepEqual(sizes, [2, 3, 0, 0]);
  assert.equal(MAX_VALUE_BYTES, 32_768);
}

export function copies(): void {
  const heir: object = Object.assign(Object.create({ inherited: 1 }), { own: 2 });
  const tables: Record<string, unknown>[] = [
    copyOwn(heir),
    copyTable(heir),
    copyOwn(null),
    copyTable(undefined),
  ];
  assert.deepEqual(tables, [{ own: 2 }, { inherited: 1, own: 2 }, {}, {}]);

  class Order {
    id = 7;
    get key(): string {
      return `order-${this.id}`;
    }
  }
  const copy: Order = copyOf(new Order());
  assert.deepEqual(copy, { id: 7, key: 'order-7' });
}

export async function recognisesPlainValues(): Promise<void> {
  const table: unknown = { id: 7 };
  assert.equal(isPlainObject(table) && table.id, 7);
  assert.deepEqual([[], new Map(), null].map(isPlainObject), [false, false, false]);

  const promise: unknown = Promise.resolve(7);
  assert.equal(isPlainPromise(promise) && (await promise.then(String)), '7');
  assert.equal(isPlainPromise({ then: () => assert.fail('the lazy query was run') }), false);
}

export function worksOnTheUsualCarriers(): void {
  const getter: Getter<object> = defaultGetter;
  const setter: Setter<object> = defaultSetter;
  for (const carrier of [
    { Ticket: 'a' },
    new Map([['Ticket', 'a']]),
    new Headers({ Ticket: 'a' }),
  ]) {
    assert.equal(getter.get(carrier, 'ticket'), 'a');
    setter.set(carrier, 'ticket', 'b');
    const names: string[] = defaultHeaderNames(carrier);
    assert.deepEqual([names, getter.get(carrier, 'ticket')], [['ticket'], 'b']);
    setter.delete(carrier, 'ticket');
    assert.deepEqual(defaultHeaderNames(carrier), []);
  }
}

export function readsAndWritesXRay(): void {
  assert.equal(formatXRay(CONTEXT), X_RAY);
  const reading: ForeignContext | { fault: string } = parseXRay(X_RAY);
  assert.ok(!('fault' in reading));
  const { format, traceId, spanId, sampled } = reading;
  assert.deepEqual([format, traceId, spanId, sampled], ['xray', TRACE_ID, SPAN_ID, true]);
  assert.ok('fault' in parseXRay(7));
}

export async function warnsOnceForEachCause(): Promise<void> {
  // Node gives a warning on the next tick, so those of earlier steps are let pass first.
  await setImmediate();
  const warnings: string[] = [];
  const keep = ({ name, message }: Error) => warnings.push(`${name}: ${message}`);
  process.on('warning', keep);
  warnOnce('a late van', 'one');
  warnOnce('a late van', 'two');
  warnOnce('a lost van', 'three');
  await setImmediate();
  process.off('warning', keep);
  assert.deepEqual(warnings, ['TraceCarrierWarning: one', 'TraceCarrierWarning: three']);
}

export function wrapsTheMethodsThatAClientHas(): void {
  const client: { count(): number; close?(): void } = { count: () => 1 };
  wrapMethods(client, {
    count: (count) => () => count() + 1,
    close: () => assert.fail('the client has no such method'),
  });
  assert.deepEqual([client.count(), client.close], [2, undefined]);
  assert.throws(() => wrapMethods(client, { close: (close) => close }), TypeError);
}
