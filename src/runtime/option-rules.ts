// Which values each option accepts. An unknown name or a wrong value throws at once.
import { isKey } from '../values/baggage-grammar.js';
import { expect, expectObject } from '../values/expect.js';
import { report } from './events.js';
import { inheritedOptions, mayInherit } from './inherited-options.js';
import { FORMAT_NAMES, type Options } from './options.js';
import { warnOnce } from './warnings.js';

/** The values that an option accepts. */
export interface OptionRule {
  accepts: (value: unknown) => boolean;
  /** Completes the sentence "The option must be …". */
  expected: string;
}

export type OptionRules = ReadonlyMap<string, OptionRule>;

export function oneOf(...values: unknown[]): OptionRule {
  return { accepts: (value) => values.includes(value), expected: values.join(' or ') };
}

function numberFrom(min: number, max: number = Infinity): OptionRule {
  return {
    accepts: (value) => typeof value === 'number' && value >= min && value <= max,
    expected: max === Infinity ? `a number from ${min} up` : `a number from ${min} to ${max}`,
  };
}

function arrayOf(item: OptionRule): OptionRule {
  return {
    accepts: (value) => Array.isArray(value) && value.every((each) => item.accepts(each)),
    expected: `an array of ${item.expected}`,
  };
}

export function either(first: OptionRule, second: OptionRule): OptionRule {
  return {
    accepts: (value) => first.accepts(value) || second.accepts(value),
    expected: `${first.expected} or ${second.expected}`,
  };
}

export function objectWith(...methods: string[]): OptionRule {
  return {
    accepts: (value) =>
      methods.every((name) => typeof (value as Record<string, unknown>)?.[name] === 'function'),
    expected: `an object with ${methods.join(' and ')}`,
  };
}

export const BOOLEAN: OptionRule = oneOf(true, false);
export const FUNCTION: OptionRule = {
  accepts: (value) => typeof value === 'function',
  expected: 'a function',
};
const NAMES: OptionRule = {
  accepts: (value) => typeof value === 'string' && value !== '',
  expected: 'names',
};
const BAGGAGE_KEYS: OptionRule = {
  accepts: (value) => typeof value === 'string' && isKey(value),
  expected: 'baggage keys',
};

export const MODE: OptionRule = oneOf('forward', 'participate', 'restart');
export const SIZE: OptionRule = numberFrom(1);

const RULES: Record<keyof Options | 'getter' | 'setter', OptionRule> = {
  enabled: BOOLEAN,
  mode: either(MODE, FUNCTION),
  startTraces: BOOLEAN,
  sampleRate: numberFrom(0, 1),
  randomFlag: BOOLEAN,
  existing: oneOf('auto', 'keep', 'replace'),
  maxTracestateBytes: numberFrom(0),
  oversize: oneOf('truncate', 'drop'),
  maxMessageBytes: either(SIZE, FUNCTION),
  baggage: either(BOOLEAN, arrayOf(BAGGAGE_KEYS)),
  aliases: arrayOf(NAMES),
  readFormats: arrayOf(oneOf(...FORMAT_NAMES)),
  writeFormats: arrayOf(oneOf(...FORMAT_NAMES, 'diagnostic-id')),
  headersFrom: FUNCTION,
  onEvent: FUNCTION,
  frameMax: SIZE,
  traceHeader: oneOf('fallback', 'always', 'never'),
  getter: objectWith('get'),
  setter: objectWith('set', 'delete'),
};

export const CORE_RULES: OptionRules = new Map(Object.entries(RULES));

/** Checks the options and sets them on `target`. One that is `undefined` counts as not given. */
export function assignOptions<Target extends object>(
  target: Target,
  options: unknown,
  rules: OptionRules,
): Target {
  if (options === undefined) return target;
  expectObject(options, 'options');
  const inherited = mayInherit(options) ? inheritedOptions(options, rules) : undefined;
  if (inherited) assignInherited(target, inherited, rules);

  for (const name in options) {
    if (!Object.prototype.hasOwnProperty.call(options, name)) continue;
    const rule = rules.get(name);
    // The options that a class has as methods may need fields of the instance.
    if (rule === undefined && inherited?.size) continue;
    if (rule === undefined) throw new TypeError(`trace-carrier: unknown option ${name}`);

    const value = (options as Record<string, unknown>)[name];
    if (value === undefined) continue;
    expect(rule.accepts(value), name, rule.expected);
    (target as Record<string, unknown>)[name] = value;
  }
  return target;
}

/** A class may have a member of an option's name for another purpose, so a wrong one does not throw. */
function assignInherited(
  target: object,
  inherited: ReadonlyMap<string, unknown>,
  rules: OptionRules,
): void {
  for (const [name, value] of inherited) {
    const { accepts, expected } = rules.get(name) as OptionRule;
    if (accepts(value)) {
      (target as Record<string, unknown>)[name] = value;
      continue;
    }
    const fault = `The inherited option ${name} is ignored, because it must be ${expected}.`;
    report({}, 'error', name, fault);
    warnOnce(fault, fault);
  }
}
