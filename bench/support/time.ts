import { do_not_optimize, measure } from 'mitata';
import { median } from './report.js';

const ROUNDS = 31;

/**
 * Nanoseconds for one call of each function: the median of rounds in which they take turns. Within
 * a round it is the mean, so that garbage collection counts.
 */
export async function timeInTurns<Name extends string>(
  contestants: Record<Name, () => unknown>,
): Promise<Record<Name, number>> {
  const entries = Object.entries<() => unknown>(contestants);
  const times = entries.map((): number[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, [, work]] of entries.entries()) {
      const { avg } = await measure(() => do_not_optimize(work()), {
        min_cpu_time: 40e6,
        gc: false,
      });
      times[index]?.push(avg);
    }
  }
  const medians = entries.map(([name], index) => [name, median(times[index] ?? [])]);
  return Object.fromEntries(medians) as Record<Name, number>;
}
