// Amazon SNS. Each topic delivers its messages raw to a queue.
const { PublishCommand, SNS, SNSClient } = require('@aws-sdk/client-sns');
const { spyOn } = require('jest-mock');
const { byHand } = require('../harness/library.cjs');
const { deepFreeze, signatures, surfaceOf } = require('../harness/tools.cjs');
const { addTenant, attributes, destroyedLater, text } = require('./aws.cjs');

const { wrapClient } = byHand('sns');

const open = (place) => wrapClient(destroyedLater(new SNS(place.config), place));
const orderTo = ({ TopicArn }, more) => ({ TopicArn, Message: 'order', ...more });

module.exports = [
  {
    title: 'a frozen batch arrives whole',
    async run(place) {
      const PublishBatchRequestEntries = deepFreeze([
        { Id: '1', Message: 'first', MessageAttributes: { tenant: text('a') } },
        { Id: '2', Message: 'second' },
      ]);
      const input = Object.freeze({ TopicArn: place.TopicArn, PublishBatchRequestEntries });
      return (await open(place).publishBatch(input)).Successful.map(({ Id }) => Id);
    },
    bare: { returned: ['1', '2'], arrived: [{ headers: { tenant: 'String a' } }, {}] },
    spans: { send: 2 },
  },
  {
    title: 'a middleware may add a tenth attribute',
    async run(place) {
      const sns = open(place);
      sns.middlewareStack.add(addTenant, { step: 'initialize' });
      await sns.publish(orderTo(place, { MessageAttributes: attributes(9) }));
    },
    bare: { arrived: [{ headers: { a9: 'String x', tenant: 'String a' } }] },
    spans: { send: 1 },
    losesTrace: true,
  },
  {
    title: 'a middleware may supply attributes only where the caller gave none',
    async run(place) {
      const sns = open(place);
      sns.middlewareStack.add((next) => (args) => {
        const input = { MessageAttributes: { kind: text('plain') }, ...args.input };
        return next({ ...args, input });
      });
      await sns.publish(orderTo(place));
    },
    bare: { arrived: [{ headers: { kind: 'String plain' } }] },
    spans: { send: 1 },
  },
  {
    title: "a subclass's publish keeps its default topic",
    async run(place) {
      class Orders extends SNS {
        publish(Message, TopicArn = place.TopicArn) {
          return super.publish({ TopicArn, Message });
        }
      }
      await wrapClient(destroyedLater(new Orders(place.config), place)).publish('order');
    },
    bare: { arrived: [{ body: 'order' }] },
    spans: { send: 1 },
  },
  {
    title: 'an input may be an instance with getters over private fields',
    async run(place) {
      class Order {
        #id = 7;
        TopicArn = place.TopicArn;
        get Message() {
          return `order ${this.#id}`;
        }
        get MessageAttributes() {
          return { id: text(String(this.#id)) };
        }
      }
      await open(place).send(new PublishCommand(new Order()));
    },
    bare: { arrived: [{ body: 'order 7', headers: { id: 'String 7' } }] },
    spans: { send: 1 },
  },
  {
    title: 'a missing topic is refused with the same error',
    run: (place) => open(place).publish(orderTo({ TopicArn: `${place.TopicArn}-missing` })),
    bare: { threw: { name: 'NotFoundException' } },
    spans: { send: 1 },
  },
  {
    title: 'a spy on a new client counts its first send once, and leaves no key behind',
    async run(place) {
      const sns = open(place);
      const spy = spyOn(sns, 'send');
      await sns.publish(orderTo(place));
      const inputs = spy.mock.calls.map(([{ input }]) => Object.keys(input));
      spy.mockRestore();
      await sns.publish(orderTo(place));
      return { inputs, ...surfaceOf(sns), ...signatures(SNSClient.prototype, ['send']) };
    },
    bare: { returned: { inputs: [['TopicArn', 'Message']], send: 'send/3' } },
    spans: { send: 2 },
  },
];
