import { expect, test } from '@jest/globals';
import { TRACEPARENT } from '../support/values.js';
import { CONTEXT, type Rig } from './rig.js';

const FROM_DOTNET = {
  traceparent: TRACEPARENT,
  'Correlation-Context': 'city=San+Jose, role=admin',
};

const baggageIn = (headers) =>
  Object.entries(headers).filter(([name]) => /^(baggage|correlation-context)$/i.test(name));

/** The baggage that .NET writes under its older name. */
export function correlationContext(rig: Rig) {
  const { driver } = rig;

  test.each([
    [{}, 'city=San%20Jose,role=admin'],
    [{ baggage: ['city'] }, 'city=San%20Jose'],
    [{ baggage: false }, undefined],
    [{ mode: 'restart' }, undefined],
  ])('with %j, a handler gets the baggage %s', async (options, baggage) => {
    const { hello } = await rig.handled({ hello: FROM_DOTNET }, options);
    expect(hello.baggage).toBe(baggage);
  });

  test.each([
    [{}, [['baggage', 'city=San%20Jose,role=admin']]],
    [{ baggage: ['city'] }, [['baggage', 'city=San%20Jose']]],
    [{ mode: 'restart' }, []],
  ])('with %j, a handler that forwards its headers sends %j', async (options, expected) => {
    await rig.sendBare({ hello: FROM_DOTNET });
    const [message] = await rig.place.take(1);
    const producer = await rig.producer({});
    const forward = () =>
      rig.place.send(producer, driver.outgoing('again', driver.read(message).headers));
    await driver.adapter.withMessage(message, forward, options);
    expect(baggageIn((await rig.wire())[0])).toEqual(expected);
  });

  test('a send that restarts removes it', async () => {
    const headers = await rig.sent(undefined, { mode: 'restart' }, FROM_DOTNET);
    expect(baggageIn(headers)).toEqual([]);
  });

  test('a send with baggage off leaves it', async () => {
    const headers = await rig.sent(CONTEXT, { baggage: false }, FROM_DOTNET);
    expect(baggageIn(headers)).toEqual(baggageIn(FROM_DOTNET));
  });
}
