// Runs the scenarios side by side. An argument is a file of ./scenarios and what it is called with.
import { report } from './harness.mjs';

const failures = [];
process.on('unhandledRejection', (error) => failures.push(`unhandled: ${error?.stack ?? error}`));

// Loading blocks the process, so it all comes before the first connection.
const scenarios = [];
for (const argument of process.argv.slice(4)) {
  const [file, ...args] = argument.split(':');
  const { default: scenario } = await import(`./scenarios/${file}.mjs`);
  scenarios.push(() =>
    scenario(...args).catch((error) => failures.push(`${argument}: ${error.stack}`)),
  );
}
await Promise.all(scenarios.map((start) => start()));
await report(failures);
