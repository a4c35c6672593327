// The routes of @platformatic/kafka.
const { recordError } = require('trace-carrier');
const { withMessages } = require('trace-carrier/platformatic');

const asGiven = (client) => client;
const configOf = ({ brokers }) => ({
  clientId: 'shop',
  bootstrapBrokers: brokers,
  retries: 100,
  retryDelay: 50,
});

/** `wrappers` are those that the application also calls by hand. */
module.exports = function routesOf(kafka, { wrapProducer = asGiven, wrapConsumer = asGiven } = {}) {
  const producerOf = (place) =>
    wrapProducer(new kafka.Producer({ ...configOf(place), serializers: kafka.stringSerializers }));

  function promising(place) {
    const open = place.lazily(() => producerOf(place));
    return async (value) => {
      await open().send({ messages: [{ topic: place.topic, value }] });
      place.sent(value);
    };
  }

  function callingBack(place) {
    const open = place.lazily(() => producerOf(place));
    return (value) =>
      new Promise((resolve) => {
        open().send({ messages: [{ topic: place.topic, value }] }, () =>
          resolve(place.sent(value)),
        );
      });
  }

  function writing(place) {
    const open = place.lazily(() =>
      producerOf(place).asStream({ batchSize: 5, batchTime: 5, highWaterMark: 5 }),
    );
    return (value) =>
      new Promise((resolve) => {
        open().write({ topic: place.topic, value }, () => resolve(place.sent(value)));
      });
  }

  function streamOf(place) {
    const consumer = new kafka.Consumer({
      ...configOf(place),
      groupId: place.topic,
      maxWaitTime: 50,
    });
    return wrapConsumer(consumer).consume({ topics: [place.topic], mode: 'earliest' });
  }

  async function listen(place) {
    (await streamOf(place)).on('data', async ({ value }) => place.handle(value));
  }

  async function loop(place) {
    for await (const { value } of withMessages(await streamOf(place))) {
      try {
        await place.handle(value);
      } catch (error) {
        recordError(error);
      }
    }
  }

  return {
    'promises and listeners': { sender: promising, receive: listen },
    'callbacks and a loop': { sender: callingBack, receive: (place) => void loop(place) },
    asStream: { sender: writing, receive: listen },
  };
};
