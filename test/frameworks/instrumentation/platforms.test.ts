// The other files run on Node 24 with SDK 3. This one has a short run on each other platform.
import { describe, expect, test } from '@jest/globals';
import { WITH_SDK_2 } from '../project.js';
import { TOGETHER, useProject } from './applications.js';
import { expectWholeTraces, FIRST } from './traces.js';

describe.each([
  { title: 'Node 26 with SDK 3', node: 26, sdk: 3, further: undefined },
  { title: 'Node 22 with SDK 3', node: 22, sdk: 3, further: undefined },
  { title: "the PATH's Node with SDK 2", node: 'path', sdk: 2, further: WITH_SDK_2 },
] as const)('on $title', ({ node, sdk, further }) => {
  const project = useProject(node, further);

  test.each(['require', 'named imports'] as const)('with %s, traces are whole', async (style) => {
    const report = await project.run(TOGETHER, style, { scenario: 'first' }, { sdk });
    expectWholeTraces(report, TOGETHER, FIRST);
    expect(report.warnings).toEqual([]);
  });
});
