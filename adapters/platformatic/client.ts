// What a producer or a consumer tells of itself.
import type { ClientOptions } from './types.js';

/** The client's own copy of the options that it was made with. A user's mock has none. */
export function optionsOf(client: object): ClientOptions | undefined {
  const key = Object.getOwnPropertySymbols(client).find(
    ({ description }) => description === 'plt.kafka.base.options',
  );
  return key && (Reflect.get(client, key) as ClientOptions);
}

/** The id is known once the client has fetched its first metadata. */
export function clusterIdOf(client: object): () => string | undefined {
  return () => (client as { currentMetadata?: { id?: string } }).currentMetadata?.id;
}
