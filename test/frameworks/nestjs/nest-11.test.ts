import { testSupportedVersion } from './supported.js';

testSupportedVersion(11, {
  hasSqs: true,
  modes: ['built-in', 'instrumentation alone', 'beside the instrumentation'],
});
