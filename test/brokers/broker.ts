/** A program to run. `env` is added to the launcher's own environment. */
export interface Command {
  readonly file: string;
  readonly args: readonly string[];
  readonly env?: NodeJS.ProcessEnv;
}

/** A program that keeps running. */
export interface Server extends Command {
  /** What it prints once it takes connections. */
  readonly ready: RegExp;
}

/** Settings by the names that the server's own configuration gives them. */
export type Settings = Readonly<Record<string, string | number | boolean>>;

/** What one broker on this machine may use. */
export interface Site {
  /** An empty folder, removed when the broker stops. */
  readonly folder: string;
  /** A free loopback port, for the clients. */
  readonly port: number;
  /** Whether its data must outlive a kill. Some servers need settings for that, which slow them. */
  readonly isDurable: boolean;
  /** The release to run in place of the installed one. Only NATS can be given one. */
  readonly version?: string | undefined;
  readonly signal: AbortSignal;
}

/** All that the launcher knows about one kind of broker. */
export interface BrokerDefinition {
  /** Also its service in docker-compose.yml, which publishes it on the port in `<NAME>_PORT`. */
  readonly name: string;
  /** The environment variable that holds its address. */
  readonly variable: string;
  /** What it prints once it takes connections, in a container as well. */
  readonly ready: RegExp;
  url(port: number): string;
  /**
   * Installs what is missing, fills the folder, and gives the servers in their starting order.
   * The caller's settings take the place of the launcher's own.
   */
  prepare(site: Site, settings: Settings): Promise<Server[]>;
  /**
   * The text for `<NAME>_SETTINGS`, which its service adds to its configuration file. Absent if the
   * service reads no such variable.
   */
  containerSettings?(settings: Settings): string;
}

export interface Broker {
  /** The address, in the form that the broker's environment variable has. */
  readonly url: string;
  /** Stops the broker and discards its data. */
  stop(): Promise<void>;
}
