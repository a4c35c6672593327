// dd-trace beside trace-carrier. Load this before the rest of the application.
import tracer from 'dd-trace';
import { useOpenTelemetry } from 'trace-carrier/opentelemetry';

tracer.init();
// These would add a second span to each message of a wrapped client, or take its context away.
tracer.use('amqplib', false);
tracer.use('kafkajs', false);
tracer.use('confluentinc-kafka-javascript', false);
tracer.use('bullmq', false);
tracer.use('aws-sdk', { sqs: false, sns: false });
new tracer.TracerProvider().register();

useOpenTelemetry();
