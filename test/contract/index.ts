import { describe } from '@jest/globals';
import { byHand } from './by-hand.js';
import type { Driver } from './driver.js';
import { handling } from './handling.js';
import { type Rig, withRig } from './rig.js';
import { sending } from './sending.js';
import { wrappers } from './wrappers.js';

/** What every adapter promises, and then `ownCases`, on a real broker and in every setting. */
export function contract(driver: Driver, ownCases: (rig: Rig) => void) {
  withRig(driver, (rig) => {
    describe('a wrapped send', () => sending(rig));
    describe('a message handled', () => handling(rig));
    describe('by hand', () => byHand(rig));
    describe('a wrapper', () => wrappers(rig));
    describe(driver.system, () => ownCases(rig));
  });
}
