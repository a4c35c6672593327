// Checks the options, and calls those that are functions. They run in the middle of a send or a
// delivery, so one that throws or returns nonsense gives an event and a warning, and breaks nothing.
import type * as otel from '@opentelemetry/api';
import { types } from 'node:util';
import type { OptionRule } from '../../src/index.js';
import { warnOnce } from '../../src/kit.js';
import {
  assignOptions,
  BOOLEAN,
  either,
  FUNCTION,
  oneOf,
  report,
  reportThrown,
} from '../../src/tracer-seam.js';
import type { MessageInfo, OpenTelemetryOptions, OperationInfo } from './types.js';

/** The options, with their defaults filled in. */
export interface Settings {
  readonly spans: boolean;
  readonly metrics: boolean;
  readonly relation: NonNullable<OpenTelemetryOptions['relation']>;
  readonly attributes: OpenTelemetryOptions['attributes'];
}

const RELATION: OptionRule = oneOf('child', 'link');
const ATTRIBUTES: OptionRule = {
  accepts: (value) => typeof value === 'object' && !Array.isArray(value) && !types.isPromise(value),
  expected: 'an object of attributes',
};

const RULES = new Map([
  ['spans', BOOLEAN],
  ['metrics', BOOLEAN],
  ['relation', either(RELATION, FUNCTION)],
  ['attributes', FUNCTION],
]);

export function settingsOf(options: OpenTelemetryOptions | undefined): Settings {
  const defaults: Settings = {
    spans: true,
    metrics: true,
    relation: 'child',
    attributes: undefined,
  };
  return assignOptions(defaults, options, RULES);
}

export function relationFor({ relation }: Settings, info: MessageInfo): 'child' | 'link' {
  if (typeof relation !== 'function') return relation;
  const { system, destination, message } = info;
  return ask('relation', RELATION, relation, { system, destination, message }) ?? 'child';
}

export function customAttributesFor(
  { attributes }: Settings,
  info: OperationInfo,
): otel.Attributes | undefined {
  return attributes && ask('attributes', ATTRIBUTES, attributes, { ...info });
}

/** Gives `undefined` if the function fails. */
function ask<Info extends MessageInfo, Answer>(
  name: string,
  rule: OptionRule,
  option: (info: Info) => Answer | undefined,
  info: Info,
): Answer | undefined {
  const sink = { system: info.system };
  try {
    const answer = option(info);
    if (answer === undefined || answer === null) return undefined;
    // An object is copied here, where a getter that throws is still caught.
    if (rule.accepts(answer)) return typeof answer === 'object' ? { ...answer } : answer;
    // An async function is a mistake here, but its rejection must not end the process.
    if (types.isPromise(answer)) answer.catch(() => undefined);
    report(sink, 'error', name, `${name} must return ${rule.expected}`);
  } catch (error) {
    reportThrown(sink, name, error);
  }
  warnOnce(
    `${name} failed`,
    `The ${name} function of useOpenTelemetry() threw, or did not return ${rule.expected}. ` +
      'It is ignored for each message on which that happens.',
  );
  return undefined;
}
