import { MAX_BAGGAGE_BYTES, MAX_BAGGAGE_MEMBERS } from './baggage.js';
import type { Budget } from './budget.js';
import type { Setter } from './carrier.js';
import { report } from './events.js';
import type { Settings } from './options.js';
import type { TraceContext } from './trace-context.js';
import { TRACEPARENT_LENGTH } from './traceparent.js';

/** A context and the headers that it goes into, which have been cleared. */
export interface Target<H> {
  readonly context: TraceContext;
  readonly headers: H;
  /** The caps on the message, its own first. */
  readonly budgets: readonly Budget[];
  /** Offers the context to a place outside the headers, and gives its name if it went there. */
  readonly elsewhere?: (hasRoom: boolean) => string | undefined;
  readonly span?: object;
  /** Why the traceparent had no room. The other fields mean nothing without it. */
  refusal?: string;
}

/** Puts contexts into headers, giving up what is worth least when room is short. */
export class Writer<H> {
  constructor(
    private readonly setter: Setter<H>,
    private readonly settings: Settings,
  ) {}

  /** Comes before measuring, so that a field which is being replaced is not counted. */
  clear(headers: H, baggageToo = true): void {
    this.setter.delete(headers, 'traceparent');
    this.setter.delete(headers, 'tracestate');
    if (baggageToo && this.settings.baggage) this.setter.delete(headers, 'baggage');
  }

  /** Field by field, so that in a batch every traceparent is placed before any tracestate. */
  write(targets: readonly Target<H>[]): void {
    for (const target of targets) this.traceparent(target);
    for (const target of targets) this.tracestate(target);
    if (this.settings.baggage) for (const target of targets) this.baggage(target);
  }

  private traceparent(target: Target<H>): void {
    const { traceparent } = target.context;
    let refusal = this.place(target, 'traceparent', traceparent);
    // A higher version is still valid without its unknown part.
    if (refusal && traceparent.length > TRACEPARENT_LENGTH) {
      if (!this.place(target, 'traceparent', traceparent.slice(0, TRACEPARENT_LENGTH))) {
        report(this.settings, 'truncated', 'traceparent', refusal, target.span);
        refusal = undefined;
      }
    }
    const place = target.elsewhere?.(!refusal);
    if (!refusal) return;
    target.refusal = refusal;
    const reason = place ? `${refusal}; sent in ${place}` : refusal;
    report(this.settings, place ? 'fallback' : 'dropped', 'traceparent', reason, target.span);
  }

  private tracestate(target: Target<H>): void {
    const { traceState } = target.context;
    const whole = traceState.serialize(Infinity);
    if (!whole) return;
    const { maxTracestateBytes, oversize } = this.settings;
    const cutTo = (bytes: number): string =>
      oversize === 'drop' ? '' : traceState.serialize(bytes);

    const isOversize = whole.length > maxTracestateBytes;
    let text = isOversize ? cutTo(maxTracestateBytes) : whole;
    const refusal = text && this.place(target, 'tracestate', text);
    if (refusal) {
      do text = cutTo(text.length - 1);
      while (text && this.place(target, 'tracestate', text));
      this.reportLoss(target, 'tracestate', text, refusal);
    } else if (isOversize) {
      const reason = `${whole.length} bytes is over the limit of ${maxTracestateBytes}`;
      this.reportLoss(target, 'tracestate', text, reason);
    }
  }

  private baggage(target: Target<H>): void {
    const { baggage } = target.context;
    if (baggage.size === 0) return;
    const text = baggage.serialize();
    const refusal = text && this.place(target, 'baggage', text);
    if (refusal) {
      this.reportLoss(target, 'baggage', '', refusal);
    } else if (baggage.size > MAX_BAGGAGE_MEMBERS || text !== baggage.serialize(Infinity)) {
      const limit = `${MAX_BAGGAGE_BYTES} bytes and ${MAX_BAGGAGE_MEMBERS} members`;
      this.reportLoss(target, 'baggage', text, `${baggage.size} members exceed ${limit}`);
    }
  }

  /** Sets a field if every cap has room for it. Otherwise gives the reason. */
  private place(target: Target<H>, name: string, value: string): string | undefined {
    if (target.refusal) return target.refusal;
    const cost = this.setter.cost?.(name, value) ?? name.length + value.length;
    for (const budget of target.budgets) {
      if (!budget.admits(name, cost)) return budget.refuse(name, cost);
    }
    for (const budget of target.budgets) budget.spend(cost);
    this.setter.set(target.headers, name, value);
    return undefined;
  }

  private reportLoss(target: Target<H>, field: string, written: string, reason: string): void {
    report(this.settings, written ? 'truncated' : 'dropped', field, reason, target.span);
  }
}
