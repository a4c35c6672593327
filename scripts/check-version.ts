// Finds a stale version number. npm takes two tarballs of one name and version for the same
// package, so a release that repeats a number does not replace the one that a user has installed.
import { existsSync, readdirSync, readFileSync } from 'node:fs';

const RELEASES = 'test/compat';
const COMMIT = /^[0-9a-f]{7,40}$/;

/** A tarball's name, or the package with a version, as in `trace-carrier@1.2.3`. */
const MENTION = /trace-carrier(?:-(\d[\w.+-]*?)\.tgz|@(\d+\.\d+\.\d+(?:-[\w.-]*\w)?))/g;

interface Versioned {
  version?: string;
  /** A lock file repeats the version under the empty name. */
  packages?: Record<string, Versioned>;
}

const readJson = (path: string): Versioned => JSON.parse(readFileSync(path, 'utf8')) as Versioned;

function staleMentions(page: string, version: string): string[] {
  const lines = readFileSync(page, 'utf8').split('\n');
  return lines.flatMap((line, index) =>
    [...line.matchAll(MENTION)]
      .filter(([, ofTarball, ofPackage]) => (ofTarball ?? ofPackage) !== version)
      .map(([mention]) => `${page}:${index + 1}: ${mention} is not version ${version}`),
  );
}

function staleLockFile(version: string): string[] {
  const lock = readJson('package-lock.json');
  const isCurrent = lock.version === version && lock.packages?.['']?.version === version;
  return isCurrent ? [] : [`package-lock.json: its version is not ${version}`];
}

/** Each release has a folder that is named for its commit, with its version in release.json. */
function clashesWithReleases(version: string): string[] {
  const commits = readdirSync(RELEASES).filter((name) => COMMIT.test(name));
  return commits.flatMap((commit) => {
    const path = `${RELEASES}/${commit}/release.json`;
    const released = existsSync(path) ? readJson(path).version : undefined;
    if (released === undefined) return `${path}: the release's version is not recorded`;
    if (released !== version) return [];
    return `package.json: ${version} is the version of the release ${commit}, so raise it`;
  });
}

/** Holds the pages, the lock file and the earlier releases against the version of package.json. */
export function versionErrors(pages: string[]): string[] {
  const { version } = readJson('package.json');
  if (version === undefined) return ['package.json: there is no version'];
  return [
    ...pages.flatMap((page) => staleMentions(page, version)),
    ...staleLockFile(version),
    ...clashesWithReleases(version),
  ];
}
