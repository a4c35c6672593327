// Sentry (https://develop.sentry.dev/sdk/telemetry/traces/#header-sentry-trace):
//   sentry-trace: <trace id>-<span id>[-<0 or 1>]
// Its further data travels as members of the W3C baggage header, and needs nothing here.
import { type Encoding, type Format, INVALID_SAMPLING, withValidIds } from './format.js';

const sentryTrace: Encoding = {
  headers: ['sentry-trace'],

  read([header = '']) {
    const [traceId = '', spanId = '', decision, excess] = header.split('-', 4);
    if (excess !== undefined) return { fault: 'more than three parts' };
    if (decision !== undefined && decision !== '0' && decision !== '1') return INVALID_SAMPLING;
    const sampled = decision === undefined ? undefined : decision === '1';
    return withValidIds({ format: 'sentry', traceId, spanId, sampled });
  },

  write: ({ traceId, spanId, sampled }) => [`${traceId}-${spanId}-${sampled ? 1 : 0}`],
};

export const sentry: Format = [sentryTrace];
