import type { Description } from '../../../src/index.js';
import { warnOnce } from '../../../src/kit.js';
import { kafka } from './kafka.js';
import { mqtt } from './mqtt.js';
import { nats } from './nats.js';
import { rabbitMq } from './rabbitmq.js';
import type { Transport } from './transport.js';

const TRANSPORTS: readonly Transport[] = [kafka, rabbitMq, nats, mqtt];

/** Their messages have no headers. gRPC has, and is left to OpenTelemetry's instrumentation for it. */
const WITHOUT_HEADERS = /^(?:Client|Server)(TCP|Redis)$/;

/** The transport of a client or a server, if it is one that can carry a context. */
export function transportOf(classNames: readonly string[]): Transport | undefined {
  for (const name of classNames) {
    const [, untraced] = WITHOUT_HEADERS.exec(name) ?? [];
    if (untraced === undefined) continue;
    warnOnce(`nestjs ${untraced}`, `NestJS's ${untraced} transport cannot carry a trace context.`);
  }
  return TRANSPORTS.find(
    ({ clientClass, serverClass }) =>
      classNames.includes(clientClass) || classNames.includes(serverClass),
  );
}

export function attributesOf(
  transport: Transport,
  pattern: string,
  operation: 'send' | 'process',
): Description['attributes'] {
  return { 'nestjs.pattern': pattern, ...transport.attributesOf?.(pattern, operation) };
}
