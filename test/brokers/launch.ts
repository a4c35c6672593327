import type { Broker } from './broker.js';
import { definitions, type BrokerKind } from './definitions.js';
import { report } from './report.js';
import { brokerStarter } from './start.js';

export interface Brokers {
  /** The variables that a command needs to reach the brokers. */
  readonly env: Readonly<Record<string, string>>;
  /** Stops the brokers that were started here, and no others. */
  stop(): Promise<void>;
}

/** Provides each broker: the one already set, or else a container, or else a local process. */
export async function launch(
  kinds: readonly BrokerKind[],
  interruption: AbortSignal,
): Promise<Brokers> {
  // Without this an AWS client that lacks a setting asks the instance metadata service for it.
  const env: Record<string, string> = { AWS_EC2_METADATA_DISABLED: 'true' };
  const started: Broker[] = [];
  const failure = new AbortController();
  const signal = AbortSignal.any([interruption, failure.signal]);
  const startBroker = brokerStarter(signal);

  async function start(kind: BrokerKind): Promise<string> {
    const broker = await startBroker(kind);
    started.push(broker);
    return broker.url;
  }

  async function provide(kind: BrokerKind): Promise<void> {
    const { variable } = definitions[kind];
    const given = process.env[variable];
    if (given) report(`using ${variable} for ${kind}`);
    try {
      env[variable] = given || (await start(kind));
    } catch (cause) {
      failure.abort(new Error(`${kind} did not start`, { cause }));
    }
  }

  async function stop(): Promise<void> {
    for (const result of await Promise.allSettled(started.map((broker) => broker.stop()))) {
      if (result.status === 'rejected') report(`could not clean up: ${String(result.reason)}`);
    }
  }

  await Promise.all(kinds.map(provide));
  if (signal.aborted) await stop();
  signal.throwIfAborted();
  return { env, stop };
}
