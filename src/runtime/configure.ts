import { expectObject } from '../values/expect.js';
import { assignOptions, CORE_RULES } from './option-rules.js';
import type { Options } from './options.js';
import { shared } from './shared.js';

/**
 * Sets defaults for the whole process, also for clients and handlers that are wrapped already.
 * Later calls go over earlier ones. Returns a function that undoes this call alone.
 */
export function configure(defaults: Options): () => void {
  expectObject(defaults, 'options');
  const checked: Options = assignOptions({}, defaults, CORE_RULES);

  shared.configured ??= new Set();
  const { configured } = shared;
  configured.add(checked);
  publishDefaults(configured);

  return () => {
    configured.delete(checked);
    publishDefaults(configured);
  };
}

/** The defaults are a new object each time, which is how settings learn that they are outdated. */
function publishDefaults(configured: ReadonlySet<Options>): void {
  const defaults: Options = {};
  for (const options of configured) Object.assign(defaults, options);
  shared.defaults = configured.size > 0 ? defaults : undefined;
}
