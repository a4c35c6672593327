/** `plain` is by hand with no OpenTelemetry, so contexts are carried and there are no spans. */
export type Way = 'bare' | 'plain' | 'by hand' | 'instrumented';

export const WAYS_WITH_SPANS: readonly Way[] = ['by hand', 'instrumented'];
export const TRACED_WAYS: readonly Way[] = ['plain', ...WAYS_WITH_SPANS];
export const isByHand = (way: Way) => way === 'plain' || way === 'by hand';

/** Where one run of one program sends. A broker adds what its clients need, such as a URL. */
export interface Place {
  name: string;
  [more: string]: unknown;
}

export interface Program {
  title: string;
  run(place: Place & { defer(cleanUp: () => unknown): void }): Promise<unknown>;
  /** What the bare run must show. Objects may have more members than are given here. */
  bare: Partial<Outcome>;
  /** How many spans of each operation a traced run has in the program's trace. */
  spans: Record<string, number>;
  /** Its messages have no room for a trace, so the library must warn once. */
  losesTrace?: boolean;
  /** A wrapper by hand cannot get below this program's override, so it may warn and not trace. */
  mayGoUntracedByHand?: boolean;
  /** It changes a prototype or a static member, so no other program runs meanwhile. */
  alone?: boolean;
  /** It is about how the process ends. */
  ownProcess?: boolean;
}

/** A message as a bare client reads it, parted into its trace headers and all the rest. */
export interface Arrival {
  message: object;
  /** Absent where the broker delivers none. */
  trace?: object;
}

/** A bare client in the test's own process, where nothing is wrapped or hooked. */
export interface Broker {
  prepare(names: string[]): Promise<Place[]>;
  /** Everything that is at each place, once its program has ended. */
  read(places: Place[]): Promise<Arrival[][]>;
  close(places: Place[]): Promise<void>;
}

/** What must be the same in every way. */
export interface Outcome {
  returned?: unknown;
  threw?: unknown;
  arrived: object[];
  uncaught: string[];
  finished: boolean;
  /** Only of a program with its own process. */
  exit?: Exit;
}

export interface Exit {
  code: number | null;
  byItself: boolean;
}

export interface Run {
  outcome: Outcome;
  warnings: string[];
  spans?: Record<string, number>;
  /** For each message that arrived, whether it holds the id of the program's trace. */
  carried: boolean[];
}

/** What a process did that belongs to none of its programs. */
export interface Ending extends Exit {
  warnings: string[];
  uncaught: string[];
}
