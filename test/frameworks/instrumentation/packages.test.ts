// Applications that do not mention the library, each with one package, on real brokers.
import { beforeAll, describe, expect, test } from '@jest/globals';
import { ALL_STYLES, APPLICATIONS, useProject } from './applications.js';
import { expectWholeTraces, WHOLE } from './traces.js';

const project = useProject();
beforeAll(() => {
  project.installOlder('amqplib', 'amqplib-0.10');
  project.installOlder('bullmq', 'bullmq-5');
});

describe.each(APPLICATIONS)('$title', (application) => {
  test.concurrent.each(ALL_STYLES)(
    'with %s, traces are whole from a cold start, through a failure and after a reconnect',
    async (style) => {
      const report = await project.run([application], style, { scenario: 'whole' });
      expectWholeTraces(report, [application], WHOLE);
      expect(report.warnings).toEqual([]);
    },
  );
});
