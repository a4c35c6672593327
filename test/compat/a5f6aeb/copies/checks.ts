// What holds between two copies of the library, from this release on. Each check is run both ways.
import { checks as ofEarlierReleases } from '../../60023ae/copies/checks.js';
import type { Checks } from './fixtures.js';
import { checks as ofOptions } from './options.js';
import { checks as ofSpans } from './spans.js';
import { checks as ofTrust } from './trust.js';

export const checks: Checks = { ...ofEarlierReleases, ...ofTrust, ...ofOptions, ...ofSpans };
