// Decides whether a broker runs in a container or as a local process.
import type { Broker } from './broker.js';
import type { BrokerKind } from './definitions.js';
import { explain } from './report.js';

/** `either` tries a container first. */
export type Way = 'docker' | 'local' | 'either';

export type Starter = (kind: BrokerKind) => Promise<Broker>;

export interface Means {
  readonly dockerAnswers: () => Promise<boolean>;
  readonly startContainer: Starter;
  readonly startLocal: Starter;
  readonly report: (line: string) => void;
}

/** Reads the value of the variable BROKERS. */
export function parseWay(value: string | undefined): Way {
  if (!value) return 'either';
  if (value === 'docker' || value === 'local') return value;
  throw new Error(`BROKERS is "${value}". Set it to "local" or "docker", or leave it unset.`);
}

export function chooseStarter(way: Way, signal: AbortSignal, means: Means): Starter {
  if (way === 'local') return means.startLocal;

  // The engine is asked once, and only when a broker has to be started.
  let engineAnswer: Promise<boolean> | undefined;

  return async (kind) => {
    engineAnswer ??= means.dockerAnswers();
    const hasEngine = await engineAnswer;
    signal.throwIfAborted();

    if (way === 'docker') {
      if (!hasEngine) throw new Error('BROKERS is "docker", but no Docker engine answers');
      return means.startContainer(kind);
    }

    if (!hasEngine) return means.startLocal(kind);
    try {
      return await means.startContainer(kind);
    } catch (error) {
      signal.throwIfAborted();
      means.report(`${kind} did not start in Docker: ${explain(error)}`);
      means.report(`trying ${kind} as a local process; BROKERS=local goes straight to that`);
      return means.startLocal(kind);
    }
  };
}
