import { describe } from '@jest/globals';
import { byHand } from './by-hand.js';
import { correlationContext } from './correlation-context.js';
import { decision } from './decision.js';
import type { Driver } from './driver.js';
import { formats } from './formats.js';
import { handling } from './handling.js';
import { metrics } from './metrics.js';
import { mistakes } from './mistakes.js';
import { options, tracerOptions } from './options.js';
import { relays } from './relays.js';
import { type Rig, withRig } from './rig.js';
import { sending } from './sending.js';
import { plain, SETTINGS } from './settings.js';
import { spans } from './spans.js';
import { trust } from './trust.js';
import { wrappers } from './wrappers.js';

/** What every adapter promises, and then `ownCases`, on a real broker and in each setting. */
export function contract(driver: Driver, ownCases: (rig: Rig) => void, settings = SETTINGS) {
  function cases(rig: Rig) {
    describe('a wrapped send', () => sending(rig));
    describe('a message handled', () => handling(rig));
    describe('by hand', () => byHand(rig));
    describe('a wrapper', () => wrappers(rig));
    describe('a relay', () => relays(rig));
    describe('a message that has trace headers', () => decision(rig));
    describe('trust', () => trust(rig));
    describe('with a tracer or without', () => tracerOptions(rig));
    // No tracer has a part in these, so one setting is enough.
    if (rig.setting === plain) {
      describe('in place of a message', () => mistakes(rig));
      describe('options', () => options(rig));
      describe("other tracers' formats", () => formats(rig));
      describe('Correlation-Context', () => correlationContext(rig));
    }
    if (rig.setting.recordsSpans) {
      describe('spans', () => spans(rig));
      describe('metrics', () => metrics(rig));
    }
    describe(driver.system, () => ownCases(rig));
  }
  withRig(driver, cases, settings);
}
