// A stand-in on loopback for the HTTP API of a schema registry.
import { afterAll, beforeAll } from '@jest/globals';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { platformatic } from './platformatic.js';

export const [JSON_SCHEMA, AVRO_SCHEMA] = [1, 2];

const ORDER = { type: 'record', name: 'Order', fields: [{ name: 'note', type: 'string' }] };
const SCHEMAS = {
  [`/schemas/ids/${JSON_SCHEMA}`]: { schemaType: 'JSON', schema: '{"type":"object"}' },
  [`/schemas/ids/${AVRO_SCHEMA}`]: { schemaType: 'AVRO', schema: JSON.stringify(ORDER) },
};

/** Returns what makes a client of that registry. */
export function useRegistry() {
  const server = createServer(({ url }, response) => {
    response.setHeader('connection', 'close').end(JSON.stringify(SCHEMAS[url]));
  });
  beforeAll(() => once(server.listen(0, '127.0.0.1'), 'listening'));
  afterAll(() => once(server.close(), 'close'));
  return () =>
    new platformatic.ConfluentSchemaRegistry({ url: `http://127.0.0.1:${server.address().port}` });
}
