// Settings are options that have been checked and completed. From the weakest to the strongest,
// they come from the built-in defaults, `configure`, a root, the client, and the handler or the
// call.
import { MAX_TRACESTATE_BYTES } from '../values/trace-state.js';
import type { EventSink } from './events.js';
import { flatten, type Flattened, layerOf, rootIn } from './option-layers.js';
import { assignOptions, CORE_RULES, type OptionRules } from './option-rules.js';
import { FORMAT_NAMES, type Options } from './options.js';
import { type OptionLayer, shared } from './shared.js';

type WithoutDefault = 'maxMessageBytes' | 'frameMax' | 'headersFrom' | 'onEvent';

export type Settings<Message = never> = EventSink &
  Pick<Options<Message>, WithoutDefault> & {
    [Name in Exclude<keyof Options, WithoutDefault>]: NonNullable<Options<Message>[Name]>;
  };

/** Where other tracers and frameworks put a traceparent, in the order tried. */
export const DEFAULT_ALIASES: readonly string[] = [
  'Diagnostic-Id',
  'MT-Activity-Id',
  'googclient_traceparent',
  'elastic-apm-traceparent',
  'elasticapmtraceparent',
  'ce_traceparent',
  'ce-traceparent',
  'cloudEvents_traceparent',
  'cloudEvents:traceparent',
];

/** Every setting is listed, so that all settings objects have one shape, which V8 reads fastest. */
function builtInSettings<Message>(system: string | undefined): Settings<Message> {
  return {
    system,
    isQuiet: false,
    enabled: true,
    mode: 'forward',
    startTraces: true,
    sampleRate: 1,
    randomFlag: false,
    existing: 'auto',
    maxTracestateBytes: MAX_TRACESTATE_BYTES,
    oversize: 'truncate',
    maxMessageBytes: undefined,
    baggage: true,
    aliases: DEFAULT_ALIASES,
    readFormats: FORMAT_NAMES,
    writeFormats: NO_FORMATS,
    headersFrom: undefined,
    onEvent: undefined,
    frameMax: undefined,
    traceHeader: 'fallback',
  };
}

const NO_FORMATS = [] as const;

/** The settings of one adapter, client or handler. They follow `configure`, and their layers. */
export class SettingsSource<Message> {
  readonly #system: string | undefined;
  readonly #rules: OptionRules;
  readonly layer: OptionLayer;

  #flattened!: Flattened;
  #options: Options<Message> | undefined;
  #settings!: Settings<Message>;
  #defaultsInUse: object | undefined;
  #layerChangesInUse: number | undefined;

  constructor(system?: string, rules: OptionRules = CORE_RULES, layer = layerOf(undefined, rules)) {
    this.#system = system;
    this.#rules = rules;
    this.layer = layer;
    this.#update();
  }

  /** The source of a wrapper that is given these options. Throws if they are wrong. */
  withOptions(options: unknown): SettingsSource<Message> {
    return this.withLayer(layerOf(options, this.#rules));
  }

  withLayer(layer: OptionLayer): SettingsSource<Message> {
    return new SettingsSource(this.#system, this.#rules, layer);
  }

  /** The options that were given, if there are any. They are checked, and none is `undefined`. */
  get options(): Options<Message> | undefined {
    this.current();
    return this.#options;
  }

  /** Those of them that come from a root. */
  get rootOptions(): Options<never> | undefined {
    this.current();
    return this.#flattened.ofRoots;
  }

  /** The options, with those of the client that received a message in their place among them. */
  over(clientOptions: Options<never> | undefined): Options<never> {
    this.current();
    return { ...this.#flattened.ofRoots, ...clientOptions, ...this.#flattened.byHand };
  }

  current(): Settings<Message> {
    const isOutdated =
      this.#defaultsInUse !== shared.defaults || this.#layerChangesInUse !== shared.layerChanges;
    if (isOutdated) this.#update();
    return this.#settings;
  }

  /**
   * The settings for one call. Its options are read every time, since their owner may change them.
   * `clientOptions` are those of the client that received the message, and fill in the rest.
   */
  forCall(options: unknown, clientOptions?: object): Settings<Message> {
    const current = this.current();
    if (options === undefined && clientOptions === undefined) return current;
    if (rootIn(options)) return this.withOptions(options).forCall(undefined, clientOptions);
    return assignOptions(this.#resolve(clientOptions), options, this.#rules);
  }

  #update(): void {
    this.#defaultsInUse = shared.defaults;
    this.#layerChangesInUse = shared.layerChanges;
    this.#flattened = flatten(this.layer);
    const { ofRoots, byHand } = this.#flattened;
    this.#options = (ofRoots ? { ...ofRoots, ...byHand } : byHand) as Options<Message> | undefined;
    this.#settings = this.#resolve(undefined);
  }

  #resolve(clientOptions: object | undefined): Settings<Message> {
    const { ofRoots, byHand, isOff } = this.#flattened;
    const settings = builtInSettings<Message>(this.#system);
    if (shared.defaults) Object.assign(settings, shared.defaults);
    if (ofRoots) Object.assign(settings, ofRoots);
    if (clientOptions) Object.assign(settings, clientOptions);
    if (byHand) Object.assign(settings, byHand);
    if (isOff) settings.enabled = false;
    return settings;
  }
}

/** For reading that reports nothing, because its faults are reported at another time. */
export function quietly<Message>(settings: Settings<Message>): Settings<Message> {
  return { ...settings, isQuiet: true };
}

/** The settings of the core's own `inject` and `extract`, which belong to no adapter. */
export const coreSettings: SettingsSource<unknown> = new SettingsSource();
