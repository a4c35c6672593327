const run = require('./shop.cjs');
const confluent = require('@confluentinc/kafka-javascript');
const routesOf = require('./routes.cjs');

run(
  routesOf({
    'node-rdkafka': require('node-rdkafka'),
    Confluent: confluent,
    'Confluent.RdKafka': confluent.RdKafka,
    'Confluent.KafkaJS': confluent.KafkaJS,
    Platformatic: require('@platformatic/kafka'),
  }),
);
