import { twinOf } from './aliases.js';
import { parseMembers } from './baggage-grammar.js';
import { Baggage } from './baggage.js';
import type { Getter } from './carrier.js';
import { decode, MAX_VALUE_BYTES, tooLong, unquote } from './decode.js';
import { report, reportThrown } from './events.js';
import type { Settings } from './options.js';
import { TraceContext } from './trace-context.js';
import { traceparentFault } from './traceparent.js';
import { tidy } from './tracestate-grammar.js';

type Texts = readonly (string | undefined)[];
const ABSENT: Texts = [];

/** Reads one message, whose headers may be in several places. Nothing in it throws. */
export class Reader<H> {
  /** The first valid context, with the baggage. */
  context: TraceContext | undefined;
  /** Kept apart too, because it outlives a traceparent that is missing or invalid. */
  baggage: Baggage | undefined;

  constructor(
    private readonly getter: Getter<H>,
    private readonly settings: Settings,
  ) {}

  read(headers: H | null | undefined): TraceContext | undefined {
    if (headers === undefined || headers === null) return undefined;
    const context = this.pair(headers, 'traceparent', 'tracestate') ?? this.alias(headers);
    if (this.settings.baggage) this.baggage ??= this.baggageIn(headers);
    return (this.context = this.baggage ? context?.withBaggage(this.baggage) : context);
  }

  /** A traceparent with its tracestate. Retries append, so of repeats the last valid one stands. */
  pair(headers: H, parentName: string, stateName?: string): TraceContext | undefined {
    const parents = this.texts(headers, parentName);
    let fault: string | undefined;
    let context: TraceContext | undefined;
    for (let index = parents.length - 1; index >= 0 && !context; index--) {
      const parent = parents[index];
      if (parent === undefined) continue;
      const text = unquote(parent);
      context = TraceContext.parse(text);
      if (!context) {
        fault ??= traceparentFault(text);
      } else if (stateName) {
        const state = this.list(headers, stateName, parents.length > 1, text !== parent);
        if (state) context = this.withState(text, state, stateName);
      }
    }
    if (fault) report(this.settings, 'invalid', parentName, fault);
    return context;
  }

  private alias(headers: H): TraceContext | undefined {
    for (const alias of this.settings.aliases) {
      const context = this.pair(headers, alias, twinOf(alias));
      if (context) return context;
    }
    return undefined;
  }

  private withState(parent: string, state: string, name: string): TraceContext | undefined {
    const context = TraceContext.parse(parent, state);
    const list = context?.traceState.serialize(Infinity) || tidy(state);
    if (typeof list !== 'string') report(this.settings, 'invalid', name, list.fault);
    return context;
  }

  private baggageIn(headers: H): Baggage | undefined {
    const text = this.list(headers, 'baggage', false, true);
    if (!text) return undefined;
    const baggage = Baggage.parse(text);
    const invalid = baggage.serialize(Infinity) !== text && parseMembers(text).invalid;
    if (invalid) report(this.settings, 'invalid', 'baggage', `invalid members: ${invalid}`);
    return baggage;
  }

  /** A comma-separated list: its repeats joined, or the last one alone. */
  private list(headers: H, name: string, lastOnly: boolean, quoted: boolean): string | undefined {
    const all = this.texts(headers, name);
    if (all.length === 0) return undefined;
    const texts = lastOnly ? all.slice(-1) : all;
    let list: string | undefined;
    for (const text of texts) {
      if (text === undefined) return undefined;
      const part = quoted ? unquote(text) : text;
      list = list ? `${list},${part}` : part;
      if (list.length > MAX_VALUE_BYTES) {
        report(this.settings, 'invalid', name, tooLong(list.length));
        return undefined;
      }
    }
    return list;
  }

  private texts(headers: H, name: string): Texts {
    try {
      const lowercase = name.toLowerCase();
      let raw = this.getter.get(headers, lowercase);
      // This serves a getter that matches one spelling only.
      if (raw === undefined && lowercase !== name) raw = this.getter.get(headers, name);
      return raw === undefined ? ABSENT : decode(raw, name, this.settings);
    } catch (error) {
      reportThrown(this.settings, name, error);
      return ABSENT;
    }
  }
}
