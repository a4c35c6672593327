import { expect, test } from '@jest/globals';
import { runNode } from '../integration/opentelemetry/node.js';

test('over AMQP 1.0 each order is handled in the context in which it was placed', async () => {
  const output = await runNode(['--import', 'tsx', 'test/cloud/amqp1-recipe.ts']);
  const rows = output.split('\n').map((line) => line.split(/ +/));
  const at = (step) => rows.filter((row) => row[0] === step).map((row) => row.slice(1));

  const placed = at('placed');
  expect(placed).toEqual(
    ['order-1', 'order-2', 'order-3'].map((order) => [
      order,
      expect.stringMatching(/^00-[0-9a-f]{32}-[0-9a-f]{16}-01$/),
      `shop=${order}`,
      `order=${order}`,
    ]),
  );
  const expected = [...placed, ['untraced', '-', '-', '-']];
  expect(at('on-wire')).toEqual(expected);
  expect(at('handled')).toEqual(expected);
});
