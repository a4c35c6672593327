// Jaeger (https://www.jaegertracing.io/docs/1.21/client-libraries/#propagation-format):
//   uber-trace-id: <trace id>:<span id>:<parent span id>:<flags>
// Ids may lack their leading zeros, the parent is no longer used, and colons may be URL-encoded.
import { type Encoding, type Format, withValidIds } from './format.js';

const FLAG_SAMPLED = 1;

const uberTraceId: Encoding = {
  headers: ['uber-trace-id'],

  read([header = '']) {
    const parts = header.toLowerCase().split(/:|%3a/, 5);
    if (parts.length !== 4) return { fault: 'not four parts' };
    const [traceId = '', spanId = '', parentSpanId = '', flags = ''] = parts;
    if (!/^[\da-f]{1,16}$/.test(parentSpanId)) return { fault: 'invalid parent span id' };
    if (!/^[\da-f]{1,2}$/.test(flags)) return { fault: 'invalid flags' };
    return withValidIds({
      format: 'jaeger',
      traceId: traceId.padStart(32, '0'),
      spanId: spanId.padStart(16, '0'),
      sampled: (Number.parseInt(flags, 16) & FLAG_SAMPLED) !== 0,
    });
  },

  write: ({ traceId, spanId, sampled }) => [`${traceId}:${spanId}:0:${sampled ? '01' : '00'}`],
};

export const jaeger: Format = [uberTraceId];
