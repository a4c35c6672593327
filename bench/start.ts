// What `--import trace-carrier/register` adds to the start of a process that loads two clients.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { median, publish, rounded } from './support/report.js';

const ROUNDS = 21;
const FOLDER = '.cache/bench';
const REGISTER = ['--import', './dist/esm/register.js'];

const APPLICATIONS = {
  'app.cjs': "require('amqplib'); require('kafkajs');",
  'app.mjs': "import 'amqplib'; import 'kafkajs';",
};

/** The whole life of a process. */
function millisOf(args: string[]): number {
  const start = performance.now();
  execFileSync(process.execPath, args);
  return performance.now() - start;
}

mkdirSync(FOLDER, { recursive: true });
const rows = Object.entries(APPLICATIONS).map(([name, source]) => {
  const file = `${FOLDER}/${name}`;
  writeFileSync(file, source);
  const rounds = Array.from({ length: ROUNDS }, () => ({
    bare: millisOf([file]),
    registered: millisOf([...REGISTER, file]),
  }));
  return {
    application: name,
    'bare ms': rounded(median(rounds.map(({ bare }) => bare))),
    'added ms': rounded(median(rounds.map(({ bare, registered }) => registered - bare))),
    'times as long': rounded(median(rounds.map(({ bare, registered }) => registered / bare)), 2),
  };
});
publish('start', rows);
