// An imaginary client, and an outside author's adapter for it. The adapter uses the kit, and every
// member that this release added to the definition and to the receiver.
import {
  type Adapter,
  type AdapterDefinition,
  type CarrierHints,
  defineAdapter,
  type ForeignContext,
  type Gauge,
  type Handler,
  type LocateBatch,
  type LocateMessage,
  type OptionRule,
  type Options,
  type Receiver,
  type Route,
  type Sender,
  type Setter,
  type TraceContext,
  type Unwrapped,
} from 'trace-carrier';
import {
  copyOf,
  copyOwn,
  defaultGetter,
  defaultHeaderNames,
  defaultSetter,
  formatXRay,
  parseXRay,
  wrapMethods,
  type Wrappers,
} from 'trace-carrier/kit';

export type Tags = Record<string, unknown>;

export interface Parcel {
  goods: string;
  tags?: Tags;
  /** A copy of the tags that is quicker to read. */
  scannedTags?: Tags;
  /** An X-Ray header, outside the tags. */
  waybill?: string;
  /** Set on a parcel that another firm brought. */
  firm?: string;
  /** Set by a layer on top of the client, which packs each received parcel into one of its own. */
  inner?: Parcel;
}

export interface CourierOptions {
  /** Room that is kept for the packing. */
  packingBytes?: number | undefined;
  /** Hears of each parcel that leaves with more tags than it was given. */
  onTagged?: ((addedTags: number, destination: string | undefined) => void) | undefined;
}

const MAX_PARCEL_BYTES = 1000;

const anInteger: OptionRule = { accepts: Number.isInteger, expected: 'an integer' };
const aFunction: OptionRule = {
  accepts: (value: unknown): boolean => typeof value === 'function',
  expected: 'a function',
};

const hints: CarrierHints<Tags> = { headerNames: defaultHeaderNames, plainHeaders: true };
const setter: Setter<Tags> = { ...defaultSetter, packsFormats: true };

const countTags = (parcel: Parcel): number => Object.keys(parcel.tags ?? {}).length;

const definition: AdapterDefinition<Parcel, Tags, Route, CourierOptions> = {
  ...hints,
  system: 'courier',
  systemOf: (parcel) => parcel.firm ?? 'courier',
  options: { packingBytes: anInteger, onTagged: aFunction },
  getter: defaultGetter,
  setter,
  headers: (parcel) => parcel.tags,
  peekHeaders: (parcel) => parcel.scannedTags,
  innerMessage: (parcel) => parcel.inner,
  copy: (parcel) => ({ ...copyOf(parcel), tags: copyOwn(parcel.tags) }),

  room(parcel, { bytesOf, options }: Gauge<Route, CourierOptions>) {
    return { bytes: MAX_PARCEL_BYTES - (options.packingBytes ?? 0) - bytesOf(parcel.goods) };
  },

  afterInject(copy, given, { options, route }) {
    const added = countTags(copy) - countTags(given);
    if (added > 0) options.onTagged?.(added, route?.destination);
  },

  /** Users pass a whole van for a parcel. */
  unwrap(given): Unwrapped<Parcel, Route> | undefined {
    if (!('load' in given)) return undefined;
    const [message, ...more] = given.load as Parcel[];
    if (message && more.length === 0) return { message, route: { destination: 'depot' } };
    return { mistake: 'A van was given in place of a parcel.' };
  },

  readFallback({ waybill }, _options, report): ForeignContext | undefined {
    if (waybill === undefined) return undefined;
    const reading = parseXRay(waybill);
    if (!('fault' in reading)) return reading;
    report({ type: 'invalid', field: 'waybill', reason: reading.fault });
    return undefined;
  },

  writeElsewhere(copy, context, hasRoom, _options, replaced?: TraceContext) {
    const reading = parseXRay(copy.waybill);
    const isStale = 'traceId' in reading && reading.traceId === replaced?.traceId;
    if (hasRoom && !isStale) return undefined;
    copy.waybill = formatXRay(context);
    return 'the waybill';
  },
};

export const adapter: Adapter<Parcel, Route, CourierOptions> = defineAdapter<
  Parcel,
  Tags,
  Route,
  CourierOptions
>(definition);

type One = [address: string, parcel: Parcel];
type Many = [address: string, parcels: Parcel[]];

/** The client. It calls a handler at once, with what it is told to deliver. */
export class Courier {
  readonly shipped: Parcel[] = [];
  /** The wrapper leaves its receiver here, so that the program can ask it. */
  receiver?: Receiver<Parcel, Route>;

  ship(_address: string, parcel: Parcel): void {
    this.shipped.push(parcel);
  }

  collect(_address: string, parcel: Parcel): Parcel {
    return parcel;
  }

  deliver<Result>(handler: Handler<void, One, Result>, ...args: One): Result {
    return handler(...args);
  }

  deliverAll<Result>(handler: Handler<void, Many, Result>, ...args: Many): Result {
    return handler(...args);
  }
}

const locateOne: LocateMessage<One, Parcel, Route> = (destination, parcel) => [
  parcel,
  { destination },
];
const locateMany: LocateBatch<Many, Parcel, Route> = (destination, parcels) => [
  parcels,
  { destination },
];

export function instrument(
  courier: Courier,
  sender: Sender<Parcel>,
  receiver: Receiver<Parcel>,
): void {
  const wrappers: Wrappers<Courier> = {
    ship: (ship) => (destination, parcel) =>
      sender.one(parcel, { destination }, (copy) => ship.call(courier, destination, copy)),
    collect: (collect) => (destination, parcel) => {
      receiver.received(parcel, { destination });
      return collect(destination, parcel);
    },
    deliver:
      (deliver) =>
      (handler, ...args) =>
        deliver(receiver.wrapHandler(handler, locateOne), ...args),
    deliverAll:
      (deliverAll) =>
      (handler, ...args) =>
        deliverAll(receiver.wrapBatchHandler(handler, locateMany), ...args),
  };
  wrapMethods(courier, wrappers);
  courier.receiver = receiver;
}

export function wrapCourier(options?: Options<Parcel> & CourierOptions): Courier {
  const courier = new Courier();
  return adapter.wrapClient(courier, options, (sender, receiver) => {
    instrument(courier, sender, receiver);
  });
}
