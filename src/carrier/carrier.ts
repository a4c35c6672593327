// A carrier is a collection of headers. A getter reads one kind of carrier, and a setter writes it.

/** Reads one kind of header collection. */
export interface Getter<C> {
  /**
   * The raw value, which the core decodes, or `undefined`. An array stands for repeats. `name` is
   * lowercase and should match in any letter case, the exact spelling first.
   */
  get(carrier: C, name: string): unknown;
}

/** Writes one kind of header collection. */
export interface Setter<C> {
  /** Replaces every spelling and repeat of the name. */
  set(carrier: C, name: string, value: string): void;
  /** Removes every spelling and repeat of the name. */
  delete(carrier: C, name: string): void;
  /** What can still be added to the carrier. Unlimited by default. */
  room?(carrier: C): Room;
  /** The bytes that a field takes up; both parts are ASCII. Their two lengths by default. */
  cost?(name: string, value: string): number;
  /** For a carrier that cannot hold every valid value: what `set` leaves out of this one, and why. */
  loss?(
    carrier: C,
    name: string,
    value: string,
  ): { type: 'truncated' | 'dropped'; reason: string } | undefined;
  /**
   * Whether a format that can pack its headers into one, as Datadog's does into `_datadog`, is
   * written that way here.
   */
  readonly packsFormats?: boolean;
  /** A further name for the traceparent, under which it is always written, with its tracestate. */
  readonly alias?: string;
}

/** What is left under a cap. A measure that is left out is unlimited. */
export interface Room {
  /** Negative when the cap is already exceeded. */
  bytes?: number;
  fields?: number;
  /** The most bytes that the value of any one field may have. */
  valueBytes?: number;
  /** Names the cap in events. */
  cap?: string;
}

/** What lets the core look at a carrier once, and not ask the getter for every name it knows. */
export interface CarrierHints<C> {
  /** The name of every header, as it is spelled. */
  headerNames?(headers: C): readonly string[];
  /**
   * Whether, on a plain object, the getter and the setter do no more than read and assign a
   * property. The core then does so itself.
   */
  plainHeaders?: boolean;
}

/** All that the core knows of one kind of carrier. */
export interface CarrierAccess<C> extends CarrierHints<C> {
  readonly getter: Getter<C>;
  readonly setter: Setter<C>;
}
