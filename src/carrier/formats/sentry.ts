// Sentry (https://develop.sentry.dev/sdk/telemetry/traces/#header-sentry-trace):
//   sentry-trace: <trace id>-<span id>[-<0 or 1>]
// Ruby's SDK ends it with a dash when it has not decided.
// Its further data travels as members of the W3C baggage header, and needs nothing here.
import { type Encoding, firstOf, type Format, INVALID_SAMPLING, withValidIds } from './format.js';

/** The Python SDK also takes the ids out of a traceparent that ends in `00`. */
const WRAPPED = /^00-(.{32}-.{16})-00$/;
/** The dashes may be missing, and so may the span id. */
const LOOSE = /^([\da-f]{32})-?([\da-f]{16})?-?([01])?$/i;

function partsOf(header: string): (string | undefined)[] {
  const unwrapped = WRAPPED.exec(header)?.[1] ?? header;
  // Any other header is invalid, and its parts show why.
  return LOOSE.exec(unwrapped)?.slice(1) ?? unwrapped.split('-', 4);
}

const sentryTrace: Encoding = {
  headers: ['sentry-trace'],

  read([header = '']) {
    if (header === '0' || header === '1') return { format: 'sentry', sampled: header === '1' };
    const [traceId = '', spanId, decision, excess] = partsOf(firstOf(header) ?? '');
    if (excess !== undefined) return { fault: 'more than three parts' };
    if (decision && decision !== '0' && decision !== '1') return INVALID_SAMPLING;
    const sampled = decision ? decision === '1' : undefined;
    return withValidIds({ format: 'sentry', traceId, spanId, sampled });
  },

  write: ({ traceId, spanId, sampled }) => [`${traceId}-${spanId}-${sampled ? 1 : 0}`],
};

export const sentry: Format = [sentryTrace];
