import { current, defineAdapter, extract, inject } from 'trace-carrier';
import { copyOf, defaultGetter, defaultSetter } from 'trace-carrier/kit';

interface Job {
  name: string;
  meta: Record<string, string>;
}

export const jobs = defineAdapter({
  system: 'jobs',
  headers: (job: Job) => job.meta,
  copy: (job) => ({ ...job, meta: copyOf(job.meta) }),
});
export const written = inject(current(), {}, { setter: defaultSetter });
export const read = extract(written, { getter: defaultGetter });
