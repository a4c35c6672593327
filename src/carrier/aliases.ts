export const ELASTIC_BINARY = 'elasticapmtraceparent';

/** Where other tracers and frameworks put a traceparent, in the order tried. */
export const DEFAULT_ALIASES: readonly string[] = [
  'Diagnostic-Id',
  'MT-Activity-Id',
  'googclient_traceparent',
  'elastic-apm-traceparent',
  ELASTIC_BINARY,
  'ce_traceparent',
  'ce-traceparent',
  'cloudEvents_traceparent',
  'cloudEvents:traceparent',
];

/** The name of the tracestate that goes with a traceparent of this name, if it has one. */
export function twinOf(name: string): string | undefined {
  if (name === 'traceparent') return 'tracestate';
  const twin = name.replace(/(trace)parent/i, '$1state');
  return twin === name ? undefined : twin;
}

/**
 * Elastic's agents follow the W3C binary draft: version 0, then the trace id, the parent id and the
 * flags, each after its field number (0, 1, 2), then any padding. Other bytes give `undefined`.
 */
export function binaryTraceparent(bytes: Buffer): string | undefined {
  const fields = /^0000(.{32})01(.{16})02(..)/.exec(bytes.toString('hex', 0, 29));
  return fields ? `00-${fields.slice(1).join('-')}` : undefined;
}
