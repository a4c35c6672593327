// A program that was written against the release still compiles, and still works.
import { testExports, testProgram } from '../support/program-suite.js';
import { steps } from './program/index.js';

const release = new URL('.', import.meta.url);

testProgram(release, steps);
testExports(release, [new URL('../806cac1/', release), new URL('../60023ae/', release)]);
