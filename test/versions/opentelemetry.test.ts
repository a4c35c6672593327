// Every contract in this folder also runs with OpenTelemetry, in the versions that this file checks.
import { expect, test } from '@jest/globals';
import { trace } from '@opentelemetry/api';
import { NodeTracerProvider } from '@opentelemetry/sdk-trace-node';

test('the API under test is 1.4, and the SDK is 1.15', () => {
  const provider = new NodeTracerProvider();
  trace.setGlobalTracerProvider(provider);
  expect(globalThis[Symbol.for('opentelemetry.js.api.1')].version).toBe('1.4.1');
  expect(provider.resource.attributes['telemetry.sdk.version']).toBe('1.15.2');
});
