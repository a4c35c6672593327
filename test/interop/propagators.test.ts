// The B3, Jaeger, Sentry and X-Ray headers, held against the libraries that others use for them.
import { beforeAll, describe, expect, test } from '@jest/globals';
import { extract, inject, TraceContext } from 'trace-carrier';
import { listen } from '../support/values.js';
import { INSTALL_TIMEOUT_MS, installNodePackages } from './install.js';
import { b3, jaegerClient, openTelemetryJaeger, sentry, xray } from './propagators.js';

const libraries = [
  { format: 'b3', name: "OpenTelemetry's, with one header", load: () => b3('SINGLE_HEADER') },
  { format: 'b3', name: "OpenTelemetry's, with several", load: () => b3('MULTI_HEADER') },
  { format: 'jaeger', name: 'jaeger-client', load: jaegerClient },
  { format: 'jaeger', name: "OpenTelemetry's", load: openTelemetryJaeger },
  { format: 'sentry', name: '@sentry/node', load: sentry },
  { format: 'xray', name: "OpenTelemetry's", load: xray },
];

const ids = [
  { ids: 'full', traceId: 'f67c2d9e01b34a58c7de90a1b2345f6e', spanId: 'e19b7c3a5d2f4086' },
  { ids: 'zero-led', traceId: '007c2d9e01b34a5800de90a1b2345f6e', spanId: '000b7c3a5d2f4086' },
  { ids: '64-bit', traceId: '0000000000000000c7de90a1b2345f6e', spanId: 'e19b7c3a5d2f4086' },
];
const positions = ids.flatMap((each) => [true, false].map((sampled) => ({ ...each, sampled })));

beforeAll(installNodePackages, INSTALL_TIMEOUT_MS);

describe.each(libraries)('$format: $name', ({ format, load }) => {
  let library;

  beforeAll(() => {
    library = load();
  });

  describe.each(positions)('$ids ids, sampled: $sampled', ({ traceId, spanId, sampled }) => {
    const position = { traceId, spanId, sampled };

    test('extract reads what the library writes', () => {
      const heard = listen();
      const headers = library.write(position);
      expect(headers).not.toHaveProperty('traceparent');
      expect(extract(headers, heard.options)).toMatchObject(position);
      expect(heard.events).toEqual([]);
    });

    test('the library reads what inject writes', () => {
      const context = TraceContext.parse(`00-${traceId}-${spanId}-${sampled ? '01' : '00'}`);
      const headers = inject(context, {}, { writeFormats: [format] });
      delete headers.traceparent;
      expect(library.read(headers)).toEqual(position);
    });
  });
});
