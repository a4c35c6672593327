// Amazon EventBridge, for the differential suite.
const { EventBridge, EventBridgeClient } = require('@aws-sdk/client-eventbridge');
const { spyOn } = require('jest-mock');
const { byHand } = require('../../differential/harness/library.cjs');
const { deepFreeze, signatures, surfaceOf } = require('../../differential/harness/tools.cjs');
const { destroyedLater } = require('../../differential/programs/aws.cjs');

const { wrapClient } = byHand('eventbridge');

const open = (place, Class = EventBridge) =>
  wrapClient(destroyedLater(new Class(place.config), place));

function entryFor({ name }, more) {
  return { EventBusName: name, Source: 'shop', DetailType: 'Placed', Detail: '{"id":7}', ...more };
}

module.exports = [
  {
    title: 'a frozen request reports its one bad entry and delivers the other',
    async run(place) {
      const Entries = [entryFor(place), entryFor(place, { DetailType: undefined })];
      const output = await open(place).putEvents(deepFreeze({ Entries }));
      return [output.FailedEntryCount, output.Entries[1]];
    },
    bare: { returned: [1, { ErrorCode: 'InvalidArgument' }], arrived: [{ detail: { id: 7 } }] },
    spans: { send: 2 },
  },
  {
    title: 'an entry may be an instance with getters over private fields',
    async run(place) {
      class Placed {
        #order = { id: 7 };
        EventBusName = place.name;
        Source = 'shop';
        get DetailType() {
          return this.constructor.name;
        }
        get Detail() {
          return JSON.stringify(this.#order);
        }
      }
      await open(place).putEvents({ Entries: [new Placed()] });
    },
    bare: { arrived: [{ type: 'Placed', detail: { id: 7 } }] },
    spans: { send: 1 },
  },
  {
    title: "a middleware sees the caller's very entry, and may add another",
    async run(place) {
      const client = open(place);
      const entry = entryFor(place);
      const seen = [];
      client.middlewareStack.add((next) => (args) => {
        seen.push(args.input.Entries[0] === entry);
        const Entries = [...args.input.Entries, entryFor(place, { DetailType: 'Audited' })];
        return next({ ...args, input: { Entries } });
      });
      await client.putEvents({ Entries: [entry] });
      return seen;
    },
    bare: { returned: [true], arrived: [{ type: 'Audited' }, { type: 'Placed' }] },
    spans: { send: 2 },
  },
  {
    title: "a subclass's send runs once a call",
    async run(place) {
      class Counting extends EventBridge {
        calls = 0;
        send(...args) {
          this.calls++;
          return super.send(...args);
        }
      }
      const client = open(place, Counting);
      await client.putEvents({ Entries: [entryFor(place)] });
      return client.calls;
    },
    bare: { returned: 1, arrived: [{ type: 'Placed' }] },
    spans: { send: 1 },
  },
  {
    title: 'a spy on the prototype counts a send once, and the client keeps its keys',
    alone: true,
    async run(place) {
      const spy = spyOn(EventBridgeClient.prototype, 'send');
      const client = open(place);
      await client.putEvents({ Entries: [entryFor(place)] });
      const calls = spy.mock.calls.length;
      spy.mockRestore();
      return { calls, ...surfaceOf(client), ...signatures(client, ['send']) };
    },
    bare: { returned: { calls: 1, send: 'send/3' } },
    spans: { send: 1 },
  },
  {
    title: 'too many entries are refused with the same error',
    run: (place) => open(place).putEvents({ Entries: Array(11).fill(entryFor(place)) }),
    bare: { threw: { name: 'ValidationException' }, arrived: [] },
    spans: { send: 11 },
  },
];
