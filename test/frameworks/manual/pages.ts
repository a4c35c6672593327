// Reads the install lines, the set-up files and the start commands out of the manual.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const CHECKOUT = fileURLToPath(new URL('../../..', import.meta.url));
const FENCE = /^[ \t]*```(?<language>\w*).*\n(?<code>[^]*?)^[ \t]*```[ \t]*$/gm;
const FILE_NAME = /^\/\/ (?<name>[\w.-]+\.[cm]?[jt]s)\n/;
const TRACING = /@opentelemetry\/|trace-carrier\/(?:opentelemetry|instrumentation|register)/;

export interface Page {
  path: string;
  /** The code blocks that are not for the shell. */
  blocks: string[];
  /** The lines of its shell blocks. */
  steps: string[];
  /** Those lines, and the code within its sentences. */
  commands: string[];
}

/** A block whose first line is a comment that names a file, such as `// tracing.cjs`. */
export interface SetUpFile {
  name: string;
  code: string;
}

/** One way to start a traced application. */
export interface Start {
  page: Page;
  title: string;
  /** Node's flags, if the page gives a command. */
  flags?: string[];
  file?: SetUpFile;
  disabled?: string;
}

const withoutComment = (line: string) => line.replace(/(^|\s)#.*/, '').trim();

function readPage(path: string): Page {
  const text = readFileSync(join(CHECKOUT, path), 'utf8');
  const fenced = [...text.matchAll(FENCE)].map(({ groups }) => groups);
  const isShell = ({ language }) => ['sh', 'bash', 'shell'].includes(language);
  const lines = fenced.filter(isShell).flatMap(({ code }) => code.replace(/\\\n/g, '').split('\n'));
  const inline = [...text.replace(FENCE, '').matchAll(/`(.+?)`/g)].map(([, code]) => code);
  return {
    path,
    blocks: fenced.filter((block) => !isShell(block)).map(({ code }) => code),
    steps: lines.map(withoutComment).filter(Boolean),
    commands: [...lines, ...inline].map(withoutComment),
  };
}

const docs = readdirSync(join(CHECKOUT, 'docs'), { recursive: true, encoding: 'utf8' });
export const PAGES = ['README.md', ...docs.sort().map((name) => `docs/${name}`)]
  .filter((path) => path.endsWith('.md'))
  .map(readPage);

/** This page brings its own application, and has its own test. */
export const GETTING_STARTED = PAGES.find(({ path }) => path === 'docs/getting-started.md');

/** The packages of each line. The library's tarball and git URL are left to test/package. */
export function installsIn({ commands }: Page): string[][] {
  return commands
    .filter((command) => /^npm (?:install|i) /.test(command) && !command.includes('git+'))
    .map((command) => command.split(/\s+/).slice(2))
    .map((words) => words.filter((word) => !word.includes('trace-carrier')))
    .filter((words) => words.some((word) => !word.startsWith('-')));
}

export const nameOf = (block: string) => FILE_NAME.exec(block)?.groups.name;

export function filesIn({ blocks }: Page): SetUpFile[] {
  return blocks
    .map((code) => ({ name: nameOf(code), code }))
    .filter(({ name, code }) => name && (TRACING.test(code) || name.startsWith('tracing.')));
}

/** Each set-up file with the page's commands for it, and each command that needs no file. */
export function startsIn(page: Page): Start[] {
  const commands = page.commands.map((command) => ({
    page,
    title: command.replace(/\s+/g, ' '),
    flags: [...command.matchAll(/(--require|--import)[ =]([\w@./-]+)/g)].flatMap((match) =>
      match.slice(1),
    ),
    disabled: /OTEL_NODE_DISABLED_INSTRUMENTATIONS=([\w,-]+)/.exec(command)?.[1],
  }));
  const withFile = filesIn(page).flatMap((file): Start[] => {
    const naming = commands.filter(({ flags }) => flags.includes(`./${file.name}`));
    if (naming.length === 0) return [{ page, title: file.name, file }];
    return naming.map((command) => ({ ...command, file }));
  });
  const withoutFile = commands.filter(
    ({ flags }) =>
      flags.includes('@opentelemetry/auto-instrumentations-node/register') &&
      flags.includes('trace-carrier/register'),
  );
  return [...withFile, ...withoutFile];
}
