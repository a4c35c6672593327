// Runs the checks in a process of their own, on two bundles of library.ts.
import { checkBothWays } from '../../support/both-ways.js';
import { checks } from './checks.js';

await checkBothWays(checks);
