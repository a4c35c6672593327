const REMINDER_MS = 10_000;
const LINES_IN_ERROR = 30;

/** Writes to standard error, because standard output belongs to the command. */
export function report(line: string): void {
  process.stderr.write(`[brokers] ${line}\n`);
}

/** An error's message, followed by the messages of its causes. */
export function explain(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return error.cause ? `${error.message}: ${explain(error.cause)}` : error.message;
}

/** The end of a program's output, where it says why it failed. */
export function lastLines(output: string): string {
  return output.trimEnd().split('\n').slice(-LINES_IN_ERROR).join('\n');
}

/** Announces slow work, and repeats the announcement so that it does not look like a hang. */
export async function withProgress<T>(activity: string, work: () => Promise<T>): Promise<T> {
  const start = performance.now();
  const elapsed = (): string => `${((performance.now() - start) / 1000).toFixed(1)} s`;
  report(`${activity}...`);
  const reminder = setInterval(() => report(`${activity}... ${elapsed()}`), REMINDER_MS);
  try {
    const result = await work();
    report(`${activity}: done in ${elapsed()}`);
    return result;
  } finally {
    clearInterval(reminder);
  }
}
