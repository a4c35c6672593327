import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import type { Site } from './broker.js';
import { takingTurns } from './in-turn.js';
import { report, withProgress } from './report.js';
import { runToEnd } from './run.js';

export interface Program {
  /** An absolute path, or a name to look for on the PATH. */
  readonly file: string;
  readonly debianPackage: string;
  /** The systemd units that the package and its dependencies bring. */
  readonly units?: readonly string[];
}

const SERVICE_POLICY = '/usr/sbin/policy-rc.d';
const DENY_EVERY_SERVICE = '#!/bin/sh\nexit 101\n';

// apt takes one client at a time.
const inTurn = takingTurns();

function locate(file: string): string | undefined {
  // Debian puts servers in /usr/sbin, which is on root's PATH only.
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  return folders.map((folder) => resolve(folder, file)).find((path) => existsSync(path));
}

const hasUnit = (unit: string): boolean => existsSync(`/lib/systemd/system/${unit}`);
const canInstall = (): boolean => process.getuid?.() === 0 && existsSync('/etc/debian_version');

/** Debian starts a server on installing it, on every interface, unless a policy says no. */
async function withoutStartingServices(work: () => Promise<void>): Promise<void> {
  if (existsSync(SERVICE_POLICY)) return work();
  writeFileSync(SERVICE_POLICY, DENY_EVERY_SERVICE, { mode: 0o755 });
  try {
    await work();
  } finally {
    rmSync(SERVICE_POLICY);
  }
}

async function install({ debianPackage, units = [] }: Program, site: Site): Promise<void> {
  const env = { DEBIAN_FRONTEND: 'noninteractive' };
  const options = ['--yes', '--no-install-recommends', '--option=DPkg::Lock::Timeout=300'];
  const absentUnits = units.filter((unit) => !hasUnit(unit));
  await runToEnd({ file: 'apt-get', args: ['update'], env }, site.folder, site.signal);

  // This step takes no signal: an interrupted dpkg leaves the system in need of repair.
  const explain = (): void => report(`letting apt-get finish with ${debianPackage}`);
  site.signal.addEventListener('abort', explain);
  await withoutStartingServices(() =>
    runToEnd({ file: 'apt-get', args: ['install', ...options, debianPackage], env }, site.folder),
  ).finally(() => site.signal.removeEventListener('abort', explain));

  // The policy does not keep them from starting at the next boot.
  const newUnits = absentUnits.filter(hasUnit);
  if (newUnits.length > 0 && locate('systemctl')) {
    await runToEnd({ file: 'systemctl', args: ['disable', ...newUnits] }, site.folder);
  }
}

/** The path of a program, which is installed first if it is missing and we are root on Debian. */
export async function requireProgram(program: Program, site: Site): Promise<string> {
  const { file, debianPackage } = program;
  if (!locate(file) && canInstall()) {
    await inTurn(async () => {
      site.signal.throwIfAborted();
      if (locate(file)) return;
      await withProgress(`installing ${debianPackage}`, () => install(program, site));
    });
  }
  const path = locate(file);
  if (path) return path;
  throw new Error(`${file} is missing. Install it with: sudo apt-get install ${debianPackage}`);
}
