// What test/support/clients.ts has too, without the time that it takes to load its clients.
import { randomUUID } from 'node:crypto';

export { address as brokerAddress } from '../../../examples/support/brokers.js';
export { until as eventually } from './tools.cjs';

export const uniqueName = () => `same-${randomUUID().slice(0, 13)}`;

export const awsConfig = (endpoint: string) => ({
  endpoint,
  region: 'us-east-1',
  credentials: { accessKeyId: 'test', secretAccessKey: 'test' },
});
