// Finds a context in headers. Nothing here throws.
import { twinOf } from './aliases.js';
import { parseMembers } from '../values/baggage-grammar.js';
import { Baggage } from '../values/baggage.js';
import type { Getter } from './carrier.js';
import { decode, MAX_VALUE_BYTES, tooLong, type Texts, unquote } from './decode.js';
import { report, reportThrown } from '../runtime/events.js';
import type { Settings } from '../runtime/options.js';
import { plainGetters, readPlain } from './plain.js';
import { TraceContext } from '../values/trace-context.js';
import { traceparentFault } from '../values/traceparent-grammar.js';
import { tidy } from '../values/tracestate-grammar.js';

/** One set of headers, and how to read it. */
export interface Source<H> {
  readonly headers: H;
  readonly getter: Getter<H>;
  readonly settings: Settings;
}

/** The baggage stands apart too, because it outlives a traceparent that is missing or invalid. */
export interface Found {
  readonly context?: TraceContext;
  readonly baggage?: Baggage;
}

/** `earlier` is what was found in the message's other headers, which held no context. */
export function read<H>(source: Source<H>, earlier: Found): Found {
  const { headers, getter, settings } = source;
  if (headers === undefined || headers === null) return earlier;
  const plain = plainGetters.has(getter) && !earlier.baggage && readPlain(headers);
  if (plain) return { context: plain };

  const context = readPair(source, 'traceparent') ?? readAliases(source);
  const baggage = earlier.baggage ?? (settings.baggage ? readBaggage(source) : undefined);
  return { context: baggage ? context?.withBaggage(baggage) : context, baggage };
}

function readAliases<H>({ headers, getter, settings }: Source<H>): TraceContext | undefined {
  // Asking for the name as it is spelled serves a getter that matches one spelling only.
  const get = (_: H, name: string): unknown =>
    getter.get(headers, name.toLowerCase()) ?? getter.get(headers, name);
  const source = { headers, getter: { get }, settings };
  let context: TraceContext | undefined;
  for (const alias of settings.aliases) context ??= readPair(source, alias);
  return context;
}

/** A traceparent with its tracestate. Retries append, so of repeats the last valid one stands. */
export function readPair<H>(source: Source<H>, name: string): TraceContext | undefined {
  const parents = readTexts(source, name);
  if (!parents.length) return undefined;
  let fault: string | undefined;
  let context: TraceContext | undefined;
  let given: string | undefined;
  for (let index = parents.length - 1; index >= 0 && !context; index--) {
    if ((given = parents[index]) === undefined) continue;
    context = TraceContext.parse(unquote(given));
    if (!context) fault ??= traceparentFault(unquote(given));
  }
  if (fault) report(source.settings, 'invalid', name, fault);

  const twin = context && twinOf(name);
  const state = twin && readList(source, twin, parents.length > 1, given?.[0] === '"');
  if (!context || !state) return context;
  context = TraceContext.parse(context.traceparent, state);
  const list = context?.traceState.serialize(Infinity) || tidy(state);
  if (typeof list !== 'string') report(source.settings, 'invalid', twin, list.fault);
  return context;
}

function readBaggage<H>(source: Source<H>): Baggage | undefined {
  const text = readList(source, 'baggage', false, true);
  if (!text) return undefined;
  const baggage = Baggage.parse(text);
  const invalid = baggage.serialize(Infinity) !== text && parseMembers(text).invalid;
  if (invalid) report(source.settings, 'invalid', 'baggage', `invalid members: ${invalid}`);
  return baggage;
}

/** A comma-separated list: its repeats joined, or the last one alone. Empty if it is unreadable. */
function readList<H>(source: Source<H>, name: string, lastOnly: boolean, quoted: boolean): string {
  const texts = readTexts(source, name);
  let list = '';
  for (const text of lastOnly ? texts.slice(-1) : texts) {
    if (text === undefined) return '';
    list += (list && ',') + (quoted ? unquote(text) : text);
    if (list.length > MAX_VALUE_BYTES) {
      report(source.settings, 'invalid', name, tooLong(list.length));
      return '';
    }
  }
  return list;
}

function readTexts<H>({ headers, getter, settings }: Source<H>, name: string): Texts {
  try {
    const raw = getter.get(headers, name);
    return raw === undefined ? [] : decode(raw, name, settings);
  } catch (error) {
    reportThrown(settings, name, error);
    return [];
  }
}
