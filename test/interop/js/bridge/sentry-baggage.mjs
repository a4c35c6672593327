// Sentry's propagator reads only the `sentry-` members of a request's `baggage` header. This adds
// a propagator that reads them all. Load it after `Sentry.init`.
import { propagation } from '@opentelemetry/api';
import { CompositePropagator, W3CBaggagePropagator } from '@opentelemetry/core';
import { SentryPropagator } from '@sentry/opentelemetry';

const propagators = [new W3CBaggagePropagator(), new SentryPropagator()];

// OpenTelemetry refuses a second global propagator until the first is removed.
propagation.disable();
propagation.setGlobalPropagator(new CompositePropagator({ propagators }));
