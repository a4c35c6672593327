import { join } from 'node:path';
import type { Command, Site } from './broker.js';
import { requireProgram } from './debian.js';
import { requireJars, type Artifacts } from './jars.js';

// A quick start on few cores matters more here than peak throughput.
const MODEST = ['-Xms64m', '-Xmx768m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1'];

/** Gives a function that makes `java` commands with these artifacts on the class path. */
export async function requireJava(
  artifacts: Artifacts,
  site: Site,
): Promise<(...args: string[]) => Command> {
  const file = await requireProgram({ file: 'java', debianPackage: 'default-jre-headless' }, site);
  const jars = await requireJars(artifacts, site);
  const options = [
    ...MODEST,
    // A killed JVM would leave its counters and unpacked native libraries in /tmp.
    '-XX:-UsePerfData',
    `-Djava.io.tmpdir=${site.folder}`,
    '-Djava.net.preferIPv4Stack=true',
    '-cp',
    join(jars, '*'),
  ];
  return (...args) => ({ file, args: [...options, ...args] });
}
