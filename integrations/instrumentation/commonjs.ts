// Sees a CommonJS package when its entry point has run. A hook on `require` would miss a package that
// is imported, and would see one that requires itself before it has filled its exports.
import Module, { createRequire } from 'node:module';
import { join, sep } from 'node:path';

/** Node calls `load` for every CommonJS file, whether that is required or imported. */
type Loadable = NodeJS.Module & { load: (this: Loadable, ...args: unknown[]) => unknown };

/** A file of an installed package that has been run. */
export interface PackageFile {
  readonly module: NodeJS.Module;
  readonly packageName: string;
  readonly packageFolder: string;
  /** Whether it was run before anybody watched, so that the application may hold its exports. */
  readonly wasLoaded: boolean;
}

const NODE_MODULES = `${sep}node_modules${sep}`;

/** Calls `listener` for each such file: now for those that are loaded, and later for the others. */
export function watchPackageFiles(listener: (file: PackageFile) => void): void {
  function tell(module: NodeJS.Module, wasLoaded: boolean): void {
    const start = module.filename?.lastIndexOf(NODE_MODULES) ?? -1;
    if (start < 0) return;
    const root = module.filename.slice(0, start + NODE_MODULES.length);
    const [first = '', second] = module.filename.slice(root.length).split(sep);
    const packageName = first.startsWith('@') ? `${first}/${second}` : first;
    listener({ module, packageName, packageFolder: join(root, packageName), wasLoaded });
  }

  const prototype = Module.prototype as Loadable;
  const { load } = prototype;
  prototype.load = function (...args) {
    const result = load.apply(this, args);
    tell(this, false);
    return result;
  };

  // An import puts a module into the cache before it runs it.
  for (const module of cachedModules()) {
    if (module?.loaded) tell(module, true);
  }
}

/** Whether these are the unfinished exports of a package that requires itself. */
export function isStillLoading(exports: unknown): boolean {
  return cachedModules().some((module) => module?.loaded === false && module.exports === exports);
}

function cachedModules(): (NodeJS.Module | undefined)[] {
  return Object.values(createRequire(process.execPath).cache);
}

const entryPoints = new Map<string, string | undefined>();

/** Whether this is the file that `require` gives for the package's name. */
export function isEntryPoint({ module, packageName, packageFolder }: PackageFile): boolean {
  if (!entryPoints.has(packageFolder)) {
    entryPoints.set(packageFolder, resolveFrom(module.filename, packageName));
  }
  return entryPoints.get(packageFolder) === module.filename;
}

function resolveFrom(filename: string, packageName: string): string | undefined {
  try {
    return createRequire(filename).resolve(packageName);
  } catch {
    // The package can only be imported.
    return undefined;
  }
}
