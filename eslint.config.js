import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import { existsSync } from 'node:fs';
import tseslint from 'typescript-eslint';

// Rules that need types cannot run on a folder whose own dependencies are missing. `npm run lint`
// installs them all first, so this matters only to an editor or a bare `eslint` in a fresh clone.
const isInstalled = (folder) => existsSync(new URL(`${folder}/node_modules`, import.meta.url));
const typedFolders = [
  ...['src', 'adapters', 'integrations', 'bench', 'test/brokers', 'test/fuzz', 'test/w3c'],
  ...['examples', 'scripts'].filter(isInstalled),
];

export default defineConfig(
  globalIgnores(['dist', '.cache', '**/.next']),
  js.configs.recommended,
  tseslint.configs.strict,
  { languageOptions: { globals: globals.node } },
  {
    files: typedFolders.map((folder) => `${folder}/**/*.ts`),
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: {
      parserOptions: { project: 'tsconfig.all.json', tsconfigRootDir: import.meta.dirname },
    },
    rules: {
      // Wrappers take a client's method in order to call it with the caller's own `this`.
      '@typescript-eslint/unbound-method': 'off',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    // These programs are CommonJS, which the instrumentation hooks without a loader.
    files: ['test/differential/**/*.cjs', 'test/{cloud,kafka-clients}/programs/**/*.cjs'],
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  {
    // Header tables are plain objects, and removing a header is the job.
    rules: { '@typescript-eslint/no-dynamic-delete': 'off' },
  },
);
