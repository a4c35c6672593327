import { DEFAULT_ALIASES } from '../carrier/aliases.js';
import { report, reportThrown, type TraceEvent } from './events.js';
import { expect } from '../values/expect.js';
import { MAX_TRACESTATE_BYTES } from '../values/trace-state.js';

/**
 * `'forward'` passes a context on unchanged. `'participate'` makes a new span id for each send
 * and each handled message. `'restart'` ignores what came in.
 */
export type Mode = 'forward' | 'participate' | 'restart';

/** Every function takes the same options, and uses those that concern it. */
export interface Options<Message = unknown> {
  /** Default `'forward'`. */
  mode?: Mode | ((message: Message) => Mode);
  /** Whether a wrapped send or handler with no context starts a trace. Default `true`. */
  startTraces?: boolean;
  /** The share of those new traces that is marked sampled. Default `1`. */
  sampleRate?: number;
  /**
   * What a wrapped send does with a context that is already on the message. The default, `'auto'`,
   * replaces one of the active trace and keeps any other.
   */
  existing?: 'auto' | 'keep' | 'replace';
  /** Default `512`. `0` writes none. */
  maxTracestateBytes?: number;
  /** What happens to a tracestate that does not fit whole. Default `'truncate'`. */
  oversize?: 'truncate' | 'drop';
  /** A cap that the client cannot see. Default: the service's default. */
  maxMessageBytes?: number | ((destination: string) => number | undefined);
  /** amqplib. Default: the negotiated value, else 131072. */
  frameMax?: number;
  /** SQS: when to write `AWSTraceHeader`. Default `'fallback'`. `'never'` does not read it. */
  traceHeader?: 'fallback' | 'always' | 'never';
  /** The further names to read a traceparent from, in place of the built-in list. */
  aliases?: readonly string[];
  /** `false` neither reads nor writes baggage. Default `true`. */
  baggage?: boolean;
  /** Hears of whatever is refused, cut, dropped or rerouted. */
  onEvent?: (event: TraceEvent) => unknown;
}

type Unset = 'maxMessageBytes' | 'frameMax' | 'onEvent';
/** Options that have been checked and completed. */
export type Settings<M = never> = Required<Omit<Options<M>, Unset>> &
  Pick<Options<M>, Unset> & { system?: string };

export const DEFAULTS: Settings<unknown> = {
  mode: 'forward',
  startTraces: true,
  sampleRate: 1,
  existing: 'auto',
  maxTracestateBytes: MAX_TRACESTATE_BYTES,
  oversize: 'truncate',
  traceHeader: 'fallback',
  aliases: DEFAULT_ALIASES,
  baggage: true,
};

type Rule = [test: (value: unknown) => boolean, expected: string];

const oneOf = (...values: unknown[]): Rule => [(v) => values.includes(v), values.join(' or ')];
const range = (min: number, max?: number): Rule => [
  (v) => typeof v === 'number' && v >= min && v <= (max ?? Infinity),
  `a number from ${min} ${max ? `to ${max}` : 'up'}`,
];
const orFunction = ([test, expected]: Rule): Rule => [
  (v) => typeof v === 'function' || test(v),
  `${expected} or a function`,
];
const hasMethods = (...names: string[]): Rule => [
  (v) => names.every((name) => typeof (v as Record<string, unknown> | null)?.[name] === 'function'),
  `an object with ${names.join(' and ')}`,
];

const MODE = oneOf('forward', 'participate', 'restart');
const SIZE = range(1);
const RULES: Record<keyof Options | 'getter' | 'setter', Rule> = {
  mode: orFunction(MODE),
  startTraces: oneOf(true, false),
  sampleRate: range(0, 1),
  existing: oneOf('auto', 'keep', 'replace'),
  maxTracestateBytes: range(0),
  oversize: oneOf('truncate', 'drop'),
  maxMessageBytes: orFunction(SIZE),
  frameMax: SIZE,
  traceHeader: oneOf('fallback', 'always', 'never'),
  aliases: [
    (v) => Array.isArray(v) && v.every((name) => name && typeof name === 'string'),
    'an array of names',
  ],
  baggage: oneOf(true, false),
  onEvent: [(v) => typeof v === 'function', 'a function'],
  getter: hasMethods('get'),
  setter: hasMethods('set', 'delete'),
};

/** Lays `options` over `base`. Throws for an unknown name or a wrong value. */
export function applyOptions<Base extends object>(base: Base, options: unknown): Base {
  if (options === undefined) return base;
  expect(options && typeof options === 'object', 'options', 'an object');
  const applied = { ...base } as Record<string, unknown>;
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(RULES, name)) throw new TypeError(`trace-carrier: unknown option ${name}`);
    if (value === undefined) continue;
    const [test, expected] = RULES[name as keyof Options];
    expect(test(value), name, expected);
    applied[name] = value;
  }
  return applied as Base;
}

export function modeFor<M>(settings: Settings<M>, message: M): Mode {
  const { mode } = settings;
  if (typeof mode !== 'function') return mode;
  return ask(settings, 'mode', MODE, () => mode(message)) ?? 'forward';
}

export function maxBytesFor(settings: Settings, destination = ''): number | undefined {
  const { maxMessageBytes } = settings;
  if (typeof maxMessageBytes !== 'function') return maxMessageBytes;
  return ask(settings, 'maxMessageBytes', SIZE, () => maxMessageBytes(destination));
}

/** An option function runs in the middle of a send or a delivery, where a throw would break it. */
function ask<T>(settings: Settings, name: string, rule: Rule, call: () => T): T | undefined {
  const [test, expected] = rule;
  try {
    const answer = call();
    if (answer === undefined || test(answer)) return answer;
    report(settings, 'error', name, `${name} must return ${expected}`);
  } catch (error) {
    reportThrown(settings, name, error);
  }
  return undefined;
}
