/** OpenTelemetry's instrumentation for each adapter's client: the package and its class. */
export const INSTRUMENTATIONS = {
  amqplib: ['@opentelemetry/instrumentation-amqplib', 'AmqplibInstrumentation'],
  kafkajs: ['@opentelemetry/instrumentation-kafkajs', 'KafkaJsInstrumentation'],
  sqs: ['@opentelemetry/instrumentation-aws-sdk', 'AwsInstrumentation'],
} as const;
