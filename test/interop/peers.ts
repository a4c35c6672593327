// The services that other tracers trace, each a child process:
//   <peer> <broker> <send | receive> <destination> [<header>:<value> ...]
// A peer sends or receives one message, and prints each of its spans as a line of JSON. It has no
// exporter, except that dd-trace reports its spans to a loopback agent in place of printing them.
import { datadogAgent } from './collectors.js';
import { installGoPeer, installJars, installNodePackages, installPython } from './install.js';
import { here, runPeer } from './processes.js';

/** An OpenTelemetry peer first enters the context in the headers that it is given. */
function openTelemetryPeer(command: string[]) {
  return (broker: string, action: string, destination: string, headers = {}) => {
    const given = Object.entries(headers).map((header) => header.join(':'));
    return runPeer([...command, broker, action, destination, ...given]);
  };
}

async function javaCommand(source: string) {
  return ['java', '-XX:TieredStopAtLevel=1', '-cp', await installJars(), here(`java/${source}`)];
}

export async function python() {
  return openTelemetryPeer([await installPython(), here('python/peer.py')]);
}

export async function java() {
  return openTelemetryPeer(await javaCommand('Peer.java'));
}

export async function go() {
  return openTelemetryPeer([await installGoPeer()]);
}

export async function js() {
  await installNodePackages();
  return openTelemetryPeer([process.execPath, here('js/opentelemetry.cjs')]);
}

/** Brave starts its own traces, and samples them at `sampleRate`. */
export async function brave() {
  const command = await javaCommand('BravePeer.java');
  return (broker: string, action: string, destination: string, { sampleRate }) =>
    runPeer([...command, broker, action, destination], { SAMPLE_RATE: String(sampleRate) });
}

/** dd-trace starts its own traces, and samples them at `sampleRate`. */
export async function datadog(settings = {}) {
  await installNodePackages();
  return async (broker: string, action: string, destination: string, { sampleRate }) => {
    const agent = await datadogAgent();
    try {
      const command = [process.execPath, here('js/datadog.cjs'), broker, action, destination];
      const sampling = { DD_TRACE_SAMPLE_RATE: String(sampleRate) };
      await runPeer(command, { ...agent.settings, ...sampling, ...settings });
      return agent.spans;
    } finally {
      agent.close();
    }
  };
}
