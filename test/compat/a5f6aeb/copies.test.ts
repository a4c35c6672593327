// The release and today's source, loaded into one process, act as one library.
import { testCopies } from '../support/copies-suite.js';
import { checks } from './copies/checks.js';

testCopies(new URL('.', import.meta.url), checks);
