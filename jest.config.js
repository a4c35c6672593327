/** One project for each folder of test/; package.json says which of them a command runs. */
const project = (name) => ({
  displayName: name,
  testMatch: [`<rootDir>/test/${name}/**/*.test.ts`],
  modulePathIgnorePatterns: ['<rootDir>/dist'],
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': ['ts-jest', { useESM: true, diagnostics: { ignoreCodes: [151002] } }] },
  moduleNameMapper: {
    '^trace-carrier$': '<rootDir>/src/index.ts',
    '^trace-carrier/kit$': '<rootDir>/src/kit.ts',
    '^trace-carrier/(.*)$': '<rootDir>/adapters/$1/index.ts',
    '^(\\.{1,2}/.*)\\.js$': ['$1.ts', '$1.js'],
  },
  setupFilesAfterEnv: ['<rootDir>/test/support/setup.ts'],
});

export default {
  projects: ['unit', 'integration', 'package', 'compat', 'faults', 'interop', 'kafka-clients'].map(
    project,
  ),
  testTimeout: 60_000,
};
