import { testSupportedVersion } from './supported.js';

// @ssut/nestjs-sqs has no release for this version.
testSupportedVersion(12, {
  hasSqs: false,
  modes: ['OpenTelemetry', 'instrumentation alone', 'instrumentation alone, with require'],
});
