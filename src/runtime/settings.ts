// Settings are options that have been checked and completed. From the weakest to the strongest,
// they come from the built-in defaults, `configure`, the client, and the handler or the call.
import { MAX_TRACESTATE_BYTES } from '../values/trace-state.js';
import type { EventSink } from './events.js';
import { assignOptions, CORE_RULES, type OptionRules } from './option-rules.js';
import { FORMAT_NAMES, type Options } from './options.js';
import { shared } from './shared.js';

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

/** The settings of one adapter, client or handler. They follow later calls of `configure`. */
export class SettingsSource<Message> {
  readonly #system: string | undefined;
  readonly #rules: OptionRules;
  /** The options that were given, checked and without those that are `undefined`. */
  readonly options: Options<Message>;
  readonly hasOptions: boolean;

  #settings: Settings<Message>;
  #defaultsInUse: object | undefined;

  constructor(system?: string, rules: OptionRules = CORE_RULES, options: Options<Message> = {}) {
    this.#system = system;
    this.#rules = rules;
    this.options = options;
    this.hasOptions = Object.keys(options).length > 0;
    this.#defaultsInUse = shared.defaults;
    this.#settings = this.#resolve(undefined);
  }

  /** A source with stronger options on top of these. Throws if they are wrong. */
  extend(options: unknown): SettingsSource<Message> {
    const merged = assignOptions({ ...this.options }, options, this.#rules);
    return new SettingsSource(this.#system, this.#rules, merged);
  }

  current(): Settings<Message> {
    if (this.#defaultsInUse !== shared.defaults) {
      this.#defaultsInUse = shared.defaults;
      this.#settings = this.#resolve(undefined);
    }
    return this.#settings;
  }

  /**
   * The settings for one call. Its options are read every time, since their owner may change them.
   * `clientOptions` are those of the client that received the message, and fill in the rest.
   */
  forCall(options: unknown, clientOptions?: object): Settings<Message> {
    if (options === undefined && clientOptions === undefined) return this.current();
    return assignOptions(this.#resolve(clientOptions), options, this.#rules);
  }

  #resolve(clientOptions: object | undefined): Settings<Message> {
    const settings = builtInSettings<Message>(this.#system);
    if (shared.defaults) Object.assign(settings, shared.defaults);
    if (clientOptions) Object.assign(settings, clientOptions);
    if (this.hasOptions) Object.assign(settings, this.options);
    return settings;
  }
}

/** For reading that reports nothing, because its faults are reported at another time. */
export function quietly<Message>(settings: Settings<Message>): Settings<Message> {
  return { ...settings, isQuiet: true };
}

/** The settings of the core's own `inject` and `extract`, which belong to no adapter. */
export const coreSettings: SettingsSource<unknown> = new SettingsSource();
