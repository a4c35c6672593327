// An imaginary client, and an outside author's adapter for it. The adapter uses every member that
// this release added to the definition, to the setter and to `wrapClient`.
import {
  type AdapterDefinition,
  defineAdapter,
  type Instrument,
  type Options,
  type Room,
  type Setter,
} from 'trace-carrier';
import { copyOwn, defaultSetter, settlingCallback, wrapMethods } from 'trace-carrier/kit';

export type Labels = Record<string, unknown>;

export interface Crate {
  cargo: string;
  labels?: Labels;
  /** Copies of headers, outside the labels. */
  manifest?: Labels;
}

export type Done = (...answer: unknown[]) => unknown;

/** A handler throws this to have its crate brought again later. */
export class NextTide extends Error {}

const MAX_LABEL_BYTES = 100;

const setter: Setter<Labels> = {
  ...defaultSetter,
  alias: 'ferry_traceparent',
  set(labels, name, value) {
    if (!value.includes('contraband')) defaultSetter.set(labels, name, value);
  },
  loss(_labels, _name, value) {
    return value.includes('contraband') ? { type: 'dropped', reason: 'customs' } : undefined;
  },
};

export const definition: AdapterDefinition<Crate, Labels> = {
  system: 'ferry',
  setter,
  headers: (crate) => crate.labels,
  copy: (crate) => ({ ...crate, labels: copyOwn(crate.labels) }),
  body: (crate) => crate.cargo,
  room: (): Room => ({ valueBytes: MAX_LABEL_BYTES }),

  purgeElsewhere(copy, isTraceHeader) {
    const others = Object.entries(copy.manifest ?? {}).filter(([name]) => !isTraceHeader(name));
    if (copy.manifest) copy.manifest = Object.fromEntries(others);
  },

  isFailure: (error) => !(error instanceof NextTide),
  isHandledOnce: true,
  doneCallbackAt: (args) => (typeof args[1] === 'function' ? 1 : undefined),
};

export const adapter = defineAdapter(definition);

/** The client. It confirms a crate only when it is told to. */
export class Ferry {
  readonly loaded: Crate[] = [];
  readonly confirmations: Done[] = [];

  load(_port: string, crate: Crate, done?: Done): void {
    this.loaded.push(crate);
    if (done) this.confirmations.push(done);
  }

  /** A further client, which loads by itself. */
  tender(): Ferry {
    return new Ferry();
  }
}

function instrumentOf(ferry: Ferry): Instrument<Crate> {
  return (sender, _receiver, wrapChild) => {
    wrapMethods(ferry, {
      load: (load) => (destination, crate, done) =>
        sender.one(crate, { destination }, (copy, receipt) => {
          const callback = receipt && done ? settlingCallback(receipt, done) : done;
          load.call(ferry, destination, copy, callback);
        }),

      tender: (tender) => () => {
        const child = tender.call(ferry);
        wrapChild(child, instrumentOf(child));
        return child;
      },
    });
  };
}

export function wrapFerry(options?: Options<Crate>): Ferry {
  const ferry = new Ferry();
  return adapter.wrapClient(ferry, options, instrumentOf(ferry));
}
