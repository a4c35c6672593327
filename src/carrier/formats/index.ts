import type { FormatName } from '../../runtime/options.js';
import { b3 } from './b3.js';
import { datadog } from './datadog.js';
import type { Encoding, Format } from './format.js';
import { jaeger } from './jaeger.js';
import { sentry } from './sentry.js';
import { xray } from './xray.js';

export const FORMATS: Readonly<Record<FormatName, Format>> = { b3, datadog, jaeger, sentry, xray };

export const ENCODINGS: readonly Encoding[] = Object.values(FORMATS).flat();
