// The options of a wrapped client or handler come in layers. Those of a channel lie on those of its
// connection, and those may lie on the instrumentation's. A layer can change after it was laid.
import { assignOptions, CORE_RULES, type OptionRules } from './option-rules.js';
import type { Options } from './options.js';
import { type OptionLayer, shared } from './shared.js';

/** Under this key, the `options` of a root hold its layer, for any copy of the library to find. */
const ROOT = Symbol.for('trace-carrier.root');

/** The options of a module that wraps clients for the application, as the instrumentation does. */
export interface Root {
  /** Pass this to a wrapper in place of options. Whatever the application gives by hand wins over it. */
  readonly options: Options;
  /** Replaces the root's options, also for the clients that are wrapped already. */
  setOptions(options: Options | undefined): void;
  /** With `false`, whatever only this root has wrapped passes every call through. */
  setEnabled(isEnabled: boolean): void;
}

export function createRoot(options?: Options): Root {
  const layer: OptionLayer = {
    options: assignOptions({}, options, CORE_RULES),
    below: [],
    isRoot: true,
  };
  return {
    options: Object.freeze({ [ROOT]: layer }) as Options,
    setOptions(next) {
      layer.options = assignOptions({}, next, CORE_RULES);
      noteChange();
    },
    setEnabled(isEnabled) {
      layer.isOff = !isEnabled;
      noteChange();
    },
  };
}

export function rootIn(options: unknown): OptionLayer | undefined {
  return (options as { [ROOT]?: OptionLayer } | null | undefined)?.[ROOT];
}

/** The layer for the options of a wrapper. Throws if they are wrong. */
export function layerOf(options: unknown, rules: OptionRules): OptionLayer {
  const root = rootIn(options);
  return root ? layerOn(root) : { options: assignOptions({}, options, rules), below: [] };
}

/** A layer with no options of its own, on these. The weakest comes first. */
export function layerOn(...below: OptionLayer[]): OptionLayer {
  return { options: undefined, below };
}

/** Gives a client that is wrapped already what a further wrap of it brings. */
export function addToLayer(layer: OptionLayer, added: OptionLayer): void {
  // A client can be its own child, as Confluent's producer is its own transaction.
  const isNew = (each: OptionLayer): boolean =>
    !layer.below.includes(each) && !weakestFirst(each).includes(layer);
  const further = added.below.filter(isNew);
  const takesOptions = layer.options === undefined && added.options !== undefined;
  if (further.length === 0 && !takesOptions) return;
  layer.below.push(...further);
  layer.options ??= added.options;
  noteChange();
}

/** What a layer and those below it come to. */
export interface Flattened {
  readonly ofRoots: Options<never> | undefined;
  readonly byHand: Options<never> | undefined;
  /** Whether it was wrapped only by roots, and all of those are switched off. */
  readonly isOff: boolean;
}

export function flatten(layer: OptionLayer): Flattened {
  const layers = [...new Set(weakestFirst(layer))].filter(({ options }) => options);
  return {
    ofRoots: merge(layers.filter(({ isRoot }) => isRoot)),
    byHand: merge(layers.filter(({ isRoot }) => !isRoot)),
    isOff: layers.every(({ isOff }) => isOff),
  };
}

function weakestFirst(layer: OptionLayer): OptionLayer[] {
  return [...layer.below.flatMap(weakestFirst), layer];
}

function merge(layers: readonly OptionLayer[]): Options<never> | undefined {
  const merged: Options<never> = {};
  for (const { options } of layers) Object.assign(merged, options);
  return Object.keys(merged).length > 0 ? merged : undefined;
}

/** Settings compare this number with the one that they were made under. */
function noteChange(): void {
  shared.layerChanges = (shared.layerChanges ?? 0) + 1;
}
