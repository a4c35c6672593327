import * as core from 'trace-carrier';
import { extract as extractFromKafka } from 'trace-carrier/kafkajs';
import { records, withMessage, type RabbitMqEvent } from 'trace-carrier/lambda';

export const context = core.TraceContext.create().withBaggage(core.Baggage.parse('user=7'));
export const traceId: string | undefined = core.run(context, () => core.current()?.traceId);
export const members: [string, string][] = [...context.traceState, ...context.baggage];
export const fromHeaders = core.extract(core.inject(context, new Headers()));
export const map = core.inject(context, new Map<string, string>(), {
  onEvent: (event) => console.warn(event.reason),
});
export const fromKafka = extractFromKafka({ headers: { traceparent: context.traceparent } });
export const bodies = (event: RabbitMqEvent): string[] =>
  records(event).map((record) => withMessage(record, () => record.data));

interface Job {
  name: string;
  meta: Record<string, string>;
}
export const jobs = core.defineAdapter({
  system: 'jobs',
  headers: (job: Job) => job.meta,
  copy: (job) => ({ ...job, meta: { ...job.meta } }),
});
export const work = jobs.wrapHandler((job: Job) => job.name, {
  mode: (job) => (job.name === 'public' ? 'restart' : 'forward'),
});

// @ts-expect-error there is no such mode
core.extract({}, { mode: 'join' });
// @ts-expect-error a context is immutable
context.traceId = '';
