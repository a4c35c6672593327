// Attributes that travel inside JSON. A body that does not look like an envelope is never parsed.
// Middy's event normalizer parses bodies before a handler sees them, so objects are read too.
import type { Options, TraceEvent } from '../../src/index.js';
import { defaultGetter, MAX_VALUE_BYTES } from '../../src/kit.js';
import { DETAIL_FIELDS, isTraceField } from './detail.js';
import { getter, setter } from './headers.js';

type Report = (event: TraceEvent) => void;
type Json = Record<string, unknown>;

/** SNS and EventBridge write these keys near the start. The margin is for emulators that do not. */
const HEAD_LENGTH = 256;
const NOTIFICATION = /^\s*\{[^{]*"Type"\s*:\s*"Notification"/;
const EVENTBRIDGE_EVENT = /^\s*\{[^{]*"detail-type"\s*:/;

/** NServiceBus puts all its headers into this one attribute, as a JSON object. */
export const NSERVICEBUS_HEADERS = 'NServiceBus.AmazonSQS.Headers';
const NSERVICEBUS_NAME = NSERVICEBUS_HEADERS.toLowerCase();

/** Without raw delivery, SNS sends a JSON document that holds the message and its attributes. */
export function* attributesInBody(
  body: unknown,
  options: Options<never>,
  report: Report,
): Iterable<object | undefined> {
  const envelope = looksLike(NOTIFICATION, body) ? parse(body, 'SNS envelope', report) : body;
  if (!isJsonObject(envelope) || envelope.Type !== 'Notification') {
    yield eventBridgeAttributes(body, options, report);
    return;
  }

  const attributes = envelope.MessageAttributes ?? {};
  if (isJsonObject(attributes)) {
    yield attributes;
    yield nServiceBusAttributes(attributes, report);
  } else {
    invalidBody(report, "the SNS envelope's attributes are not an object");
  }
  yield eventBridgeAttributes(envelope.Message, options, report);
}

/** An EventBridge event has no attributes. Its `detail` may have the W3C fields, or dd-trace's one. */
export function eventBridgeAttributes(
  body: unknown,
  { readFormats }: Options<never>,
  report: Report,
): object | undefined {
  const readsDatadog = readFormats?.includes('datadog');
  const isWorthParsing =
    looksLike(EVENTBRIDGE_EVENT, body) &&
    (body.includes('"traceparent"') || (readsDatadog && body.includes('"_datadog"')));
  const event = isWorthParsing ? parse(body, 'EventBridge event', report) : body;
  if (!isJsonObject(event) || !('detail-type' in event) || !isJsonObject(event.detail)) {
    return undefined;
  }

  const { detail } = event;
  const fields = detail.traceparent === undefined ? [] : DETAIL_FIELDS;
  const names = fields.filter((name) => isTraceField(name, detail[name]));
  if (readsDatadog && detail._datadog !== undefined) names.push('_datadog');
  if (names.length === 0) return undefined;
  return Object.fromEntries(names.map((name) => [name, { Value: detail[name] }]));
}

/** NServiceBus's headers, in the shape of attributes. */
export function nServiceBusAttributes(
  attributes: object | undefined,
  report: Report,
): object | undefined {
  if (!attributes || !hasNServiceBusHeaders(attributes)) return undefined;
  const headers = parseNServiceBusHeaders(attributes);
  if (headers === undefined) {
    const reason = `not a JSON object of at most ${MAX_VALUE_BYTES} bytes`;
    report({ type: 'invalid', field: NSERVICEBUS_HEADERS, reason });
    return undefined;
  }
  return Object.fromEntries(Object.entries(headers).map(([key, Value]) => [key, { Value }]));
}

/** Takes the trace headers out of NServiceBus's attribute, and leaves its other headers. */
export function purgeNServiceBusHeaders(
  attributes: object,
  isTraceHeader: (name: string) => boolean,
): void {
  const headers = Object.entries(parseNServiceBusHeaders(attributes) ?? {});
  const others = headers.filter(([name]) => !isTraceHeader(name));
  if (others.length === headers.length) return;
  setter.set(attributes, NSERVICEBUS_HEADERS, JSON.stringify(Object.fromEntries(others)));
}

function hasNServiceBusHeaders(attributes: object): boolean {
  return defaultGetter.get(attributes, NSERVICEBUS_NAME) !== undefined;
}

function parseNServiceBusHeaders(attributes: object): Json | undefined {
  const text = getter.get(attributes, NSERVICEBUS_NAME);
  const isReadable = typeof text === 'string' && text.length <= MAX_VALUE_BYTES;
  const headers = isReadable ? tryToParse(text) : undefined;
  return isJsonObject(headers) ? headers : undefined;
}

function looksLike(pattern: RegExp, body: unknown): body is string {
  return typeof body === 'string' && pattern.test(body.slice(0, HEAD_LENGTH));
}

function parse(body: string, kind: string, report: Report): unknown {
  const parsed = tryToParse(body);
  if (parsed === undefined) invalidBody(report, `the ${kind} is not valid JSON`);
  return parsed;
}

function tryToParse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function invalidBody(report: Report, reason: string): void {
  report({ type: 'invalid', field: 'body', reason });
}

function isJsonObject(value: unknown): value is Json {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
