// Runs the program in a process of its own.
import { printOutcomes } from '../../support/checks.js';
import { steps } from './index.js';

await printOutcomes(steps);
