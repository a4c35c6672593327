// Preloaded, since these patch a client as it is required.
import { registerInstrumentations } from '@opentelemetry/instrumentation';
import { AmqplibInstrumentation } from '@opentelemetry/instrumentation-amqplib';
import { AwsInstrumentation } from '@opentelemetry/instrumentation-aws-sdk';
import { KafkaJsInstrumentation } from '@opentelemetry/instrumentation-kafkajs';

registerInstrumentations({
  instrumentations: [
    new AmqplibInstrumentation(),
    new KafkaJsInstrumentation(),
    new AwsInstrumentation(),
  ],
});
