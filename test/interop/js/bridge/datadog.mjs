// dd-trace beside trace-carrier. Load this before the rest of the application.
import tracer from 'dd-trace';
import { useOpenTelemetry } from 'trace-carrier/opentelemetry';

tracer.init();
// These two would add a second span to each message of a wrapped client.
tracer.use('amqplib', false);
tracer.use('kafkajs', false);
new tracer.TracerProvider().register();

useOpenTelemetry();
