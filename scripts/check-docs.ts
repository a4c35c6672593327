// Type-checks each ```ts block of the docs as a module of its own, follows each relative link, and
// looks for a stale version number.
// Checks the Markdown files given as arguments, or else the whole manual.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import ts from 'typescript';
import { versionErrors } from './check-version.js';

const FENCE = /^[ \t]*(?<fence>`{3,})(?<language>\w*).*\n(?<code>[^]*?)^[ \t]*\k<fence>[ \t]*$/gm;
const LINK = /\]\((?![a-z]+:)(?<path>[^)#\s]*)(?:#(?<anchor>[^)\s]*))?/g;

const read = (page: string): string => readFileSync(page, 'utf8');
const lineAt = (text: string, offset: number): number => text.slice(0, offset).split('\n').length;
const blankOut = (text: string): string => text.replace(/./g, '');
const proseOf = (page: string): string => read(page).replace(FENCE, blankOut);

/**
 * Each block as a file in examples/, from where it finds the recipes' libraries as well as the
 * clients. It is padded so that its lines keep their numbers.
 */
function blocksIn(page: string): [fileName: string, source: string][] {
  const text = read(page);
  return [...text.matchAll(FENCE)]
    .filter(({ groups }) => groups?.language === 'ts' || groups?.language === 'typescript')
    .map(({ groups, index }) => [
      resolve('examples', `${encodeURIComponent(page)}.${index}.mts`),
      '\n'.repeat(lineAt(text, index)) + groups?.code,
    ]);
}

function typeErrors(blocks: Map<string, string>): string[] {
  const config: unknown = ts.readConfigFile('tsconfig.all.json', read).config;
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, resolve());
  const host = ts.createCompilerHost(options);
  host.readFile = (name) => blocks.get(name) ?? ts.sys.readFile(name);
  const program = ts.createProgram([...blocks.keys()], options, host);

  return [...blocks.keys()].flatMap((name) => {
    const file = program.getSourceFile(name);
    if (!file) throw new Error(`the compiler did not load ${name}`);
    const page = decodeURIComponent(basename(name)).replace(/\.\d+\.mts$/, '');
    const errors = [
      ...program.getSyntacticDiagnostics(file),
      ...program.getSemanticDiagnostics(file),
    ];
    return errors.map(({ start = 0, code, messageText }) => {
      const { line, character } = file.getLineAndCharacterOfPosition(start);
      const message = ts.flattenDiagnosticMessageText(messageText, '\n');
      return `${page}:${line + 1}:${character + 1}: TS${code}: ${message}`;
    });
  });
}

/** The anchors that GitHub gives a page's headings. Repeats are numbered from the second on. */
function anchorsIn(page: string): Set<string> {
  const anchors = new Set<string>();
  for (const [, heading = ''] of proseOf(page).matchAll(/^#{1,6} +(.*\S)/gm)) {
    const words = heading.toLowerCase().replace(/\]\(.*?\)|[^\p{L}\p{N}_ -]/gu, '');
    const slug = words.replaceAll(' ', '-');
    let anchor = slug;
    for (let repeat = 1; anchors.has(anchor); repeat++) anchor = `${slug}-${repeat}`;
    anchors.add(anchor);
  }
  return anchors;
}

function brokenLinks(page: string): string[] {
  const prose = proseOf(page).replace(/`.*?`/g, '');
  return [...prose.matchAll(LINK)].flatMap(({ groups: { path, anchor } = {}, index }) => {
    const target = path ? resolve(dirname(page), decodeURI(path)) : page;
    const place = `${page}:${lineAt(prose, index)}`;
    if (!existsSync(target)) return `${place}: there is no ${path}`;
    if (!anchor || !target.endsWith('.md') || anchorsIn(target).has(anchor)) return [];
    return `${place}: ${path || page} has no heading #${anchor}`;
  });
}

function wholeManual(): string[] {
  const files = readdirSync('docs', { recursive: true, encoding: 'utf8' });
  const docs = files.filter((name) => name.endsWith('.md'));
  return ['README.md', 'CONTRIBUTING.md', 'test/README.md', ...docs.map((name) => `docs/${name}`)];
}

const pages = process.argv.length > 2 ? process.argv.slice(2) : wholeManual();
const blocks = new Map(pages.flatMap(blocksIn));
const errors = [...typeErrors(blocks), ...pages.flatMap(brokenLinks), ...versionErrors(pages)];
for (const error of errors) console.error(error);
console.log(`pages: ${pages.length}, code blocks: ${blocks.size}, errors: ${errors.length}`);
process.exitCode = errors.length ? 1 : 0;
