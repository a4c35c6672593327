import { beforeEach, expect, test } from '@jest/globals';
import { metrics as metricsApi } from '@opentelemetry/api';
import { eventually } from '../support/clients.js';
import {
  CONSUMED,
  PROCESS_DURATION,
  registerMeters,
  SEND_DURATION,
  SENT,
} from '../unit/integrations/opentelemetry/meters.js';
import { FIELDS, type Rig } from './rig.js';

/** Every attribute that the conventions give the four metrics. */
const ALLOWED = [
  'error.type',
  'messaging.consumer.group.name',
  'messaging.destination.name',
  'messaging.destination.partition.id',
  'messaging.destination.subscription.name',
  'messaging.destination.template',
  'messaging.operation.name',
  'messaging.operation.type',
  'messaging.system',
  'server.address',
  'server.port',
];

export function metrics(rig: Rig) {
  const { adapter, outgoing, refused, system } = rig.driver;
  let meters;

  beforeEach(() => {
    meters = registerMeters();
    rig.defer(() => metricsApi.disable());
  });

  test('the SDK shows all four for messages that are sent and handled', async () => {
    await rig.place.consume(async () => {}, [{}]);
    const producer = await rig.producer({});
    for (const body of ['a', 'b']) await rig.place.send(producer, outgoing(body));
    await eventually(async () => (await meters.outcomes(PROCESS_DURATION)).ok >= 2);

    // Where the place's name is a URL, the destination is its last part.
    const named = expect.stringContaining(rig.place.name.split('/').at(-1));
    const destination = rig.driver.hasAnonymousPlaces ? undefined : named;
    const operations = {
      [SENT]: 'send',
      [SEND_DURATION]: 'send',
      [CONSUMED]: 'process',
      [PROCESS_DURATION]: 'process',
    };
    for (const [name, operation] of Object.entries(operations)) {
      // The two messages differ in their ids and offsets, and are still one time series.
      const series = await meters.series(name);
      const attributes = {
        'messaging.system': system,
        'messaging.operation.name': operation,
      };
      expect(series).toMatchObject([{ count: 2, attributes }]);
      expect(series[0].attributes['messaging.destination.name']).toEqual(destination);
      expect(ALLOWED).toEqual(expect.arrayContaining(Object.keys(series[0].attributes)));
      expect(series[0].attributes).not.toHaveProperty(['error.type']);
    }
  });

  test("a send that is refused is counted with its error's name", async () => {
    const producer = await rig.producer({});
    const send = async () => rig.place.send(producer, refused());
    const error = await send().catch((thrown) => thrown);
    // Some clients have classes of errors that set no name.
    const name = error.name === 'Error' ? error.constructor.name : error.name;
    expect(await meters.outcomes(SENT)).toEqual({ [name]: 1 });
    expect(await meters.outcomes(SEND_DURATION)).toEqual({ [name]: 1 });
  });

  test("a handler that fails is counted with its error's name", async () => {
    await rig.sendBare({ a: FIELDS });
    const [message] = await rig.place.take(1);
    const handling = adapter.withMessage(message, () => Promise.reject(new RangeError('bad')));
    await expect(handling).rejects.toThrow('bad');
    expect(await meters.outcomes(CONSUMED)).toEqual({ RangeError: 1 });
    expect(await meters.outcomes(PROCESS_DURATION)).toEqual({ RangeError: 1 });
  });
}
