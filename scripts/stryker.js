// Stryker is installed in this folder, so the mutation tests get it from here.
export { Stryker } from '@stryker-mutator/core';

export const JEST_RUNNER = import.meta.resolve('@stryker-mutator/jest-runner');
