// The routes of Confluent's KafkaJS API.
const asGiven = (client) => client;

/** `wrappers` are those that the application also calls by hand. */
module.exports = function routesOf({ Kafka, logLevel }, { wrapKafka = asGiven } = {}) {
  const kafkaOf = ({ brokers }) =>
    wrapKafka(new Kafka({ kafkaJS: { brokers, logLevel: logLevel.NOTHING } }));

  const sending = (send) => (place) => {
    const open = place.lazily(async () => {
      const producer = kafkaOf(place).producer();
      await producer.connect();
      return producer;
    });
    return async (request) => {
      await send(await open(), { topic: place.topic, messages: [{ value: request }] });
      place.sent(request);
    };
  };

  async function receive(place) {
    const kafkaJS = { groupId: place.topic, fromBeginning: true, maxWaitTimeInMs: 50 };
    const consumer = kafkaOf(place).consumer({ kafkaJS });
    await consumer.connect();
    await consumer.subscribe({ topic: place.topic });

    // The client delivers a message again after a throw, and then it is let through.
    const seen = new Set();
    function eachMessage({ message: { value, offset } }) {
      if (seen.has(offset)) return undefined;
      seen.add(offset);
      return place.handle(value);
    }
    await consumer.run({ eachMessage });
  }

  return {
    send: { sender: sending((producer, record) => producer.send(record)), receive },
    sendBatch: {
      sender: sending((producer, record) => producer.sendBatch({ topicMessages: [record] })),
      receive,
    },
  };
};
