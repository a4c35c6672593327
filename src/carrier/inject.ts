import { Budget } from './budget.js';
import { defaultGetter, defaultSetter, type Getter, type Setter } from './carrier.js';
import { expect, expectInstance } from '../values/expect.js';
import {
  applyOptions,
  DEFAULTS,
  modeFor,
  type Options,
  type Settings,
} from '../runtime/options.js';
import { writePlain } from './plain.js';
import { read } from './read.js';
import type { TraceContext } from '../values/trace-context.js';
import { clear, write } from './write.js';

/**
 * Writes `context` into `carrier`, in place of any that is there, and returns the carrier.
 * With no context it writes nothing.
 */
export function inject<C extends H, H = C>(
  context: TraceContext | undefined,
  carrier: C,
  options?: Options<C> & { setter?: Setter<H> },
): C {
  const settings = applyOptions(DEFAULTS, options);
  if (context === undefined) return carrier;
  expectInstance(context, 'context', 'TraceContext');
  if (!options?.setter) {
    expect(carrier && typeof carrier === 'object', 'carrier', 'an object');
    if (writePlain(context, carrier, settings.maxTracestateBytes)) return carrier;
  }

  const setter = options?.setter ?? (defaultSetter as Setter<H>);
  clear(setter, carrier, settings.baggage);
  const budgets = setter.room ? [new Budget(setter.room(carrier))] : [];
  write([{ context, headers: carrier, setter, budgets }], settings);
  return carrier;
}

/** Reads the context in `carrier`. What cannot be read gives an event, never an exception. */
export function extract<C>(
  carrier: C,
  options?: Options<C> & { getter?: Getter<C> },
): TraceContext | undefined {
  const settings = applyOptions<Settings<C>>(DEFAULTS, options);
  if (modeFor(settings, carrier) === 'restart') return undefined;
  const getter = options?.getter ?? (defaultGetter as Getter<C>);
  return read({ headers: carrier, getter, settings }, {}).context;
}
