import { QUIET } from '../runtime/events.js';
import type { Options } from '../runtime/options.js';
import { coreSettings, type Settings } from '../runtime/settings.js';
import { expectInstance, expectObject } from '../values/expect.js';
import type { TraceContext } from '../values/trace-context.js';
import { Budget } from './budget.js';
import type { Getter, Setter } from './carrier.js';
import { accessWith } from './default-carrier.js';
import { allowedBaggage, type Draft, limitedDraft, removeW3CHeaders, writeDraft } from './draft.js';
import { fitDrafts } from './fit.js';
import { readTraceparent } from './read-w3c.js';
import { isClean, type Scan, scanHeaders } from './scan.js';
import { involvesOtherFormats, planOtherFormats } from './write-formats.js';

/** A carrier that comes with a setter alone cannot be read. */
const NO_GETTER: Getter<unknown> = { get: () => undefined };

/**
 * Writes `context` into `carrier`, in place of any that is there, and returns the carrier.
 * With no context it writes nothing.
 */
export function inject<C extends H, H = C>(
  context: TraceContext | undefined,
  carrier: C,
  options?: Options<C> & { setter?: Setter<H> | undefined },
): C {
  const settings = coreSettings.forCall(options);
  if (context === undefined) return carrier;
  expectInstance(context, 'context', 'TraceContext');
  const setter = options?.setter;
  if (setter === undefined) expectObject(carrier, 'carrier');

  const scan = scanHeaders<H>(
    carrier,
    accessWith(setter && { setter, getter: NO_GETTER }),
    settings,
  );
  const draft = draftForInject(context, scan, settings);
  if (setter?.room) {
    const budgets = [new Budget(setter.room(carrier))];
    fitDrafts([{ draft, setter, budgets }], settings);
  }
  writeDraft(draft, scan, settings);
  return carrier;
}

/** Clears the carrier of the context that it has, and drafts exactly this one in its place. */
export function draftForInject<H>(context: TraceContext, scan: Scan<H>, settings: Settings): Draft {
  const draft = limitedDraft(context, allowedBaggage(context.baggage, settings), settings);
  if (involvesOtherFormats(scan, settings)) {
    const baggage = settings.baggage === false ? undefined : draft.baggage;
    const replacing = { traceIds: [replacedIn(scan)?.traceId], overwritesAny: true, baggage };
    draft.otherFormats = planOtherFormats(scan, context, replacing, settings);
  }
  if (!isClean(scan)) removeW3CHeaders(scan, settings.baggage !== false);
  return draft;
}

/** The context that an inject replaces. What is wrong with it no longer matters to anybody. */
export function replacedIn<H>(scan: Scan<H>): TraceContext | undefined {
  return readTraceparent(scan, undefined, QUIET);
}
