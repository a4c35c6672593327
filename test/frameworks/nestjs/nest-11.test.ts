import { testSupportedVersion } from './supported.js';

testSupportedVersion(11, { hasSqs: true });
