import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';

const RESULTS = '.cache/bench';

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;
}

export function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** How far the mean of so many values is likely to be from the true one. */
export function standardError(values: number[]): number {
  const middle = mean(values);
  const variance = mean(values.map((value) => (value - middle) ** 2));
  return Math.sqrt(variance / (values.length - 1));
}

export function rounded(value: number, digits = 3): number {
  return Number(value.toPrecision(digits));
}

/** Prints the rows, with the machine that they were measured on, and keeps them for the chart. */
export function publish(name: string, rows: object[]): void {
  console.log(`${name}: Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model}`);
  console.table(rows);
  mkdirSync(RESULTS, { recursive: true });
  writeFileSync(`${RESULTS}/${name}.json`, JSON.stringify(rows, null, 2));
}

export function lastResults<Row>(name: string): Row[] {
  return JSON.parse(readFileSync(`${RESULTS}/${name}.json`, 'utf8')) as Row[];
}
