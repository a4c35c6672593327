import { buildApp } from 'fauxqs';
import { LOOPBACK } from './ports.js';

export interface Fauxqs {
  /** The endpoint for an SQS or SNS client. */
  readonly endpoint: string;
  stop(): Promise<void>;
}

/** Starts an SQS and SNS emulator in this process, on a free loopback port. */
export async function startFauxqs(): Promise<Fauxqs> {
  // fauxqs's own startFauxqs listens on every interface. Given no `host`, the app makes queue URLs
  // from the request's Host header, which keeps them on loopback.
  const app = buildApp({ logger: false });
  const endpoint = await app.listen({ host: LOOPBACK, port: 0 });
  return { endpoint, stop: () => app.close() };
}
