import confluent, { KafkaJS, RdKafka } from '@confluentinc/kafka-javascript';
import { Consumer, Producer, stringSerializers } from '@platformatic/kafka';
import rdkafka from 'node-rdkafka';
import routesOf from './routes.cjs';
import run from './shop.cjs';

await run(
  routesOf({
    'node-rdkafka': rdkafka,
    Confluent: confluent,
    'Confluent.RdKafka': RdKafka,
    'Confluent.KafkaJS': KafkaJS,
    Platformatic: { Consumer, Producer, stringSerializers },
  }),
);
