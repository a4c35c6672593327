// Puts a package's hooks into its exports, whether it is required or imported.
import {
  type InstrumentationModuleDefinition,
  InstrumentationNodeModuleDefinition,
  InstrumentationNodeModuleFile,
} from '@opentelemetry/instrumentation';
import { types } from 'node:util';
import type { Options } from '../../src/index.js';
import { type Exports, guarded, Hooks } from './hooks.js';

/** `options` stand for the instrumentation, and are passed to each wrapper as they are. */
export type HookPackage = (hooks: Hooks, options: Options) => void;

export interface Package {
  readonly name: string;
  readonly hook: HookPackage;
  /** Further entry points, by their path in the package. */
  readonly files?: Readonly<Record<string, HookPackage>>;
}

/** A package is judged by its shape and not by its version, so that a new release is traced too. */
const ANY_VERSION = ['*'];

export function moduleDefinitionOf(
  { name, hook, files = {} }: Package,
  options: () => Options,
): InstrumentationModuleDefinition {
  const patchWith = (hookEntry: HookPackage) => (exports: Exports) =>
    guarded(name, () => patch(name, exports, hookEntry, options())) ?? exports;

  const moduleFiles = Object.entries(files).map(
    ([path, hookFile]) =>
      new InstrumentationNodeModuleFile(`${name}/${path}`, ANY_VERSION, patchWith(hookFile), keep),
  );
  const definition = new InstrumentationNodeModuleDefinition(
    name,
    ANY_VERSION,
    patchWith(hook),
    keep,
    moduleFiles,
  );
  return Object.assign(definition, { includePrerelease: true });
}

/** Nothing is unpatched. A disabled instrumentation switches its wrappers off. */
function keep(): void {}

function patch(name: string, exports: Exports, hook: HookPackage, options: Options): Exports {
  // The loader hook gives a proxy of the namespace. A CommonJS package's exports are its `default`.
  const isImported = types.isProxy(exports);
  const commonJs = isImported ? objectIn(exports.default) : undefined;
  const hooks = new Hooks(name, isImported ? { ...commonJs, ...exports } : exports);
  hook(hooks, options);

  const { replacements } = hooks;
  if (!isImported) return withReplacements(exports, replacements);
  for (const [key, value] of Object.entries(replacements)) {
    if (key in exports) exports[key] = value;
  }
  if (commonJs) exports.default = withReplacements(commonJs, replacements);
  return exports;
}

/** Compiled TypeScript exports getters that cannot be redefined, and then a copy is given. */
function withReplacements(exports: Exports, replacements: Exports): Exports {
  const properties = Object.getOwnPropertyDescriptors(exports);
  const names = Object.keys(replacements).filter((name) => name in properties);
  if (names.every((name) => properties[name]?.writable)) {
    for (const name of names) exports[name] = replacements[name];
    return exports;
  }

  for (const name of names) {
    const value = replacements[name];
    properties[name] = { value, enumerable: true, writable: true, configurable: true };
  }
  return Object.create(Object.getPrototypeOf(exports) as object | null, properties) as Exports;
}

function objectIn(value: unknown): Exports | undefined {
  return typeof value === 'object' && value !== null ? (value as Exports) : undefined;
}
