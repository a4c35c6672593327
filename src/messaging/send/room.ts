// Measures how much room there is for context, with the adapter's help.
import { Budget, type Cost, isWithin } from '../../carrier/budget.js';
import type { Room } from '../../carrier/carrier.js';
import { maxBytesFor } from '../../runtime/option-functions.js';
import type { Settings } from '../../runtime/settings.js';
import type { Gauge, Route } from '../definition.js';

type Sized = string | Uint8Array | null | undefined;

/** The bytes of text in UTF-8, or of bytes. A value that a client has yet to serialize counts as 0. */
export function byteLength(value: Sized): number {
  return typeof value === 'string' ? Buffer.byteLength(value) : (value?.byteLength ?? 0);
}

/** A UTF-16 code unit takes at most 3 bytes of UTF-8. */
function mostBytes(value: Sized): number {
  return typeof value === 'string' ? value.length * 3 : (value?.byteLength ?? 0);
}

/** The gauge that every send measures with first. */
export function quickGauge<R extends Route>(settings: Settings, route: R | undefined): Gauge<R> {
  const maxBytes = maxBytesFor(settings, route?.destination);
  return { route, maxBytes, options: settings, exact: false, bytesOf: mostBytes };
}

/**
 * A budget for the cap that `measure` knows, or `undefined` if the cost is within it. Far from a
 * cap, which is where most messages are, the exact count is never made.
 */
export function budgetIfShort<Subject, R extends Route>(
  measure: ((copy: Subject, gauge: Gauge<R>, given: Subject) => Room) | undefined,
  copy: Subject,
  given: Subject,
  quick: Gauge<R>,
  cost: Cost,
): Budget | undefined {
  if (measure === undefined || isWithin(measure(copy, quick, given), cost)) return undefined;
  const room = measure(copy, { ...quick, exact: true, bytesOf: byteLength }, given);
  return isWithin(room, cost) ? undefined : new Budget(room);
}
