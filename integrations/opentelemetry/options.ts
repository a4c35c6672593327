// Checks the options, and calls those that are functions. They run in the middle of a send or a
// delivery, so one that throws or returns nonsense gives an event and a warning, and breaks nothing.
import type * as otel from '@opentelemetry/api';
import type { OptionRule } from '../../src/index.js';
import { isPlainPromise, warnOnce } from '../../src/kit.js';
import {
  ask,
  assignOptions,
  BOOLEAN,
  either,
  FAILED,
  FUNCTION,
  isObject,
  objectWith,
  oneOf,
  SIZE,
} from '../../src/tracer-seam.js';
import type { MessageInfo, OpenTelemetryOptions, OperationInfo } from './types.js';

/** The options, with their defaults filled in. */
export interface BridgeSettings {
  readonly spans: boolean;
  readonly metrics: boolean;
  readonly errorDetails: boolean;
  readonly maxSpansPerSend: number;
  readonly relation: NonNullable<OpenTelemetryOptions['relation']>;
  readonly attributes: OpenTelemetryOptions['attributes'];
  readonly tracerProvider?: otel.TracerProvider;
  readonly meterProvider?: otel.MeterProvider;
}

const RELATION: OptionRule = oneOf('child', 'link');
const ATTRIBUTES: OptionRule = {
  accepts: (value) => typeof value === 'object' && !Array.isArray(value),
  expected: 'an object of attributes',
};

const RULES = new Map([
  ['spans', BOOLEAN],
  ['metrics', BOOLEAN],
  ['errorDetails', BOOLEAN],
  ['maxSpansPerSend', SIZE],
  ['relation', either(RELATION, FUNCTION)],
  ['attributes', FUNCTION],
  ['tracerProvider', objectWith('getTracer')],
  ['meterProvider', objectWith('getMeter')],
]);

export function settingsOf(options: OpenTelemetryOptions | undefined): BridgeSettings {
  const defaults: BridgeSettings = {
    spans: true,
    metrics: true,
    errorDetails: false,
    maxSpansPerSend: 512,
    relation: 'child',
    attributes: undefined,
  };
  return assignOptions(defaults, options, RULES);
}

export function relationFor({ relation }: BridgeSettings, info: MessageInfo): 'child' | 'link' {
  if (typeof relation !== 'function') return relation;
  const { system, destination, message } = info;
  return answerOf('relation', RELATION, relation, { system, destination, message }) ?? 'child';
}

export function customAttributesFor(
  { attributes }: BridgeSettings,
  info: OperationInfo,
): otel.Attributes | undefined {
  return attributes && answerOf('attributes', ATTRIBUTES, attributes, { ...info });
}

/** Gives `undefined` if the function fails, or answers `null`. */
function answerOf<Info extends MessageInfo, Answer>(
  name: string,
  rule: OptionRule,
  option: (info: Info) => Answer | undefined,
  info: Info,
): Answer | undefined {
  // An object is copied inside the call, where a getter that throws is still caught.
  const call = (): Answer | undefined => copyIfObject(option(info) ?? undefined);
  const answer = ask({ system: info.system }, name, rule, call, undefined);
  if (answer !== FAILED) return answer;
  warnOnce(
    `${name} failed`,
    `The ${name} function of useOpenTelemetry() threw, or did not return ${rule.expected}. ` +
      'It is ignored for each message on which that happens.',
  );
  return undefined;
}

function copyIfObject<T>(value: T): T {
  return isObject(value) && !Array.isArray(value) && !isPlainPromise(value) ? { ...value } : value;
}
