// Jaeger (https://www.jaegertracing.io/docs/1.21/client-libraries/#propagation-format):
//   uber-trace-id: <trace id>:<span id>:<parent span id>:<flags>
// Ids may lack their leading zeros, the parent is no longer used, and colons may be URL-encoded.
import { type Encoding, type Format, withValidIds } from './format.js';

const FLAG_SAMPLED = 1;
const FLAG_DEBUG = 2;

function partsOf(header: string): string[] {
  return header.toLowerCase().split(/:|%3a/, 5);
}

/** The flags are one byte in hex. Go's client takes them for decimal, where it has three digits. */
function byteOf(flags: string = ''): number | undefined {
  if (/^[\da-f]{1,2}$/.test(flags)) return Number.parseInt(flags, 16);
  return /^\d{3}$/.test(flags) && Number(flags) < 256 ? Number(flags) : undefined;
}

const uberTraceId: Encoding = {
  headers: ['uber-trace-id'],

  read([header = '']) {
    const parts = partsOf(header);
    if (parts.length !== 4) return { fault: 'not four parts' };
    const [traceId = '', spanId = '', , flags] = parts;
    const byte = byteOf(flags);
    if (byte === undefined) return { fault: 'invalid flags' };
    return withValidIds({
      format: 'jaeger',
      traceId: traceId.padStart(32, '0'),
      spanId: spanId.padStart(16, '0'),
      sampled: (byte & FLAG_SAMPLED) !== 0,
    });
  },

  write({ traceId, spanId, sampled }, [earlier = '']) {
    const [, , , earlierFlags] = partsOf(earlier);
    const byte = byteOf(earlierFlags) ?? 0;
    const flags = sampled ? byte | FLAG_SAMPLED : byte & ~(FLAG_SAMPLED | FLAG_DEBUG);
    return [`${traceId}:${spanId}:0:${flags.toString(16).padStart(2, '0')}`];
  },
};

export const jaeger: Format = [uberTraceId];
