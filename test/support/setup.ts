import { afterEach, expect } from '@jest/globals';
import { current } from 'trace-carrier';

process.env.AWS_EC2_METADATA_DISABLED = 'true';
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';

afterEach(() => {
  expect(current()).toBeUndefined();
});
