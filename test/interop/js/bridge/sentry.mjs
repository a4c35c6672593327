// Sentry beside trace-carrier. Load this before the rest of the application.
import * as Sentry from '@sentry/node';
import { useOpenTelemetry } from 'trace-carrier/opentelemetry';

Sentry.init({
  dsn: process.env.SENTRY_DSN,
  tracesSampleRate: 1,
  // Sentry 11 registers with OpenTelemetry only when asked. Sentry 9 always does.
  enableOpenTelemetrySetup: true,
  // These two would add a second span to each message of a wrapped client.
  integrations: (defaults) => defaults.filter(({ name }) => name !== 'Amqplib' && name !== 'Kafka'),
});

useOpenTelemetry();
