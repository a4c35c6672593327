// Draws docs/performance.svg from the last run of `npm run bench`.
import { writeFileSync } from 'node:fs';
import type { CoreRow } from './core.js';
import { lastResults } from './support/report.js';

const [WIDTH, LEFT, LONGEST_BAR, ROW] = [800, 220, 400, 52];

// The rows for 32 KB of baggage would leave no length for the other bars.
const rows = lastResults<CoreRow>('core').filter(({ work }) => !work.startsWith('32 KB'));
const slowest = Math.max(...rows.map((row) => row['peer ns']));

function bar(y: number, nanos: number, colour: string, label: string): string {
  const width = Math.round((nanos / slowest) * LONGEST_BAR);
  return `<rect x="${LEFT}" y="${y}" width="${width}" height="16" fill="${colour}"/>
<text x="${LEFT + width + 6}" y="${y + 13}">${label}</text>`;
}

const groups = rows.map((row, index) => {
  const y = 44 + index * ROW;
  return `<text x="${LEFT - 10}" y="${y + 22}" text-anchor="end">${row.work}</text>
${bar(y, row['ours ns'], '#0b6bcb', `trace-carrier, ${row['times as fast']} times as fast`)}
${bar(y + 18, row['peer ns'], '#a8b0b8', row.peer)}`;
});

writeFileSync(
  'docs/performance.svg',
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${44 + rows.length * ROW}" font-family="sans-serif" font-size="13">
<rect width="100%" height="100%" fill="#fff"/>
<text x="${LEFT}" y="26" font-weight="bold">Time for one operation, beside the faster peer (shorter is better)</text>
${groups.join('\n')}
</svg>
`,
);
