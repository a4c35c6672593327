import type { Broker, Settings } from './broker.js';
import { definitions, type BrokerKind } from './definitions.js';
import { dockerAnswers, startContainer } from './docker.js';
import { startLocalBroker } from './local.js';
import { report, withProgress } from './report.js';
import { chooseStarter, parseWay, type Starter } from './way.js';

/** Gives a function that starts a broker in the way that BROKERS and this machine allow. */
export function brokerStarter(signal: AbortSignal, settings: Settings = {}): Starter {
  return chooseStarter(parseWay(process.env.BROKERS), signal, {
    dockerAnswers,
    startContainer: (kind) =>
      withProgress(`starting ${kind} in Docker`, () =>
        startContainer(definitions[kind], settings, signal),
      ),
    startLocal: (kind) =>
      withProgress(`starting ${kind}`, () =>
        startLocalBroker(kind, { settings, isDurable: false, signal }),
      ),
    report,
  });
}

/**
 * Starts a broker with a test's own settings. Unlike `startLocalBroker` it works on a machine that
 * has only Docker, and its broker cannot be killed and restarted.
 */
export async function startPrivateBroker(
  kind: BrokerKind,
  { settings = {} }: { readonly settings?: Settings } = {},
): Promise<Broker> {
  const start = brokerStarter(new AbortController().signal, settings);
  return start(kind);
}
