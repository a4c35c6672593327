import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Site } from './broker.js';
import { requireProgram } from './debian.js';
import { takingTurns } from './in-turn.js';
import { withProgress } from './report.js';
import { runToEnd } from './run.js';
import { temporaryFolder } from './temporary-folder.js';

/** Maven coordinates, each `group:artifact:version`. */
export type Artifacts = readonly [string, ...string[]];

const COPY_GOAL = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies';

// Maven 3.8 does not lock its local repository.
const inTurn = takingTurns();

export function cacheFolder(): string {
  const { BROKERS_CACHE, XDG_CACHE_HOME } = process.env;
  const userCache = XDG_CACHE_HOME || join(homedir(), '.cache');
  return resolve(BROKERS_CACHE || join(userCache, 'trace-carrier'));
}

function pomFor(artifacts: Artifacts): string {
  const coordinates = (artifact: string): string => {
    const [group, name, version] = artifact.split(':');
    return `<groupId>${group}</groupId><artifactId>${name}</artifactId><version>${version}</version>`;
  };
  const dependencies = artifacts.map((each) => `<dependency>${coordinates(each)}</dependency>`);
  return `<project>
    <modelVersion>4.0.0</modelVersion>
    ${coordinates('trace-carrier:broker:0')}
    <dependencies>${dependencies.join('')}</dependencies>
  </project>`;
}

/** The jars arrive beside `target` and are renamed into place, so that it is whole or absent. */
async function download(artifacts: Artifacts, target: string, site: Site): Promise<void> {
  const mvn = await requireProgram({ file: 'mvn', debianPackage: 'maven' }, site);
  await mkdir(cacheFolder(), { recursive: true });
  const staging = await temporaryFolder(`${target}.partial-`);
  try {
    const pom = join(staging.path, 'pom.xml');
    const jars = join(staging.path, 'jars');
    await writeFile(pom, pomFor(artifacts));
    const options = ['--batch-mode', '-DincludeScope=runtime', `-DoutputDirectory=${jars}`];
    const args = ['--file', pom, ...options, COPY_GOAL];
    await runToEnd({ file: mvn, args }, staging.path, site.signal);
    await rename(jars, target).catch((error: unknown) => {
      // Another launcher may have got there first, with the same jars.
      if (!existsSync(target)) throw error;
    });
  } finally {
    await staging.remove();
  }
}

/** The folder that holds these artifacts and their dependencies, downloaded on first use. */
export async function requireJars(artifacts: Artifacts, site: Site): Promise<string> {
  const label = artifacts[0].split(':').slice(1).join('-');
  const digest = createHash('sha256').update(artifacts.join()).digest('hex').slice(0, 8);
  const target = join(cacheFolder(), `${label}-${digest}`);
  await inTurn(async () => {
    site.signal.throwIfAborted();
    if (existsSync(target)) return;
    await withProgress(`downloading ${label}`, () => download(artifacts, target, site));
  });
  return target;
}
