// The id of the Kafka cluster, for spans. kafkajs tells it only through an admin client, which would
// open connections of its own. So it is read from the metadata that the clients have fetched anyway.
// That is private to kafkajs, and anything unexpected only leaves the attribute out.

interface Cluster {
  brokerPool?: { metadata?: { clusterId?: unknown } | null };
}

export type ClusterId = () => string | undefined;

/** A `Kafka` makes one cluster object for each client. Gives a function for the latest of those. */
export function watchClusters(kafka: object): () => ClusterId {
  const members = kafka as Record<symbol, unknown>;
  const key = Object.getOwnPropertySymbols(kafka).find(
    ({ description }) => description === 'private:Kafka:createCluster',
  );
  const create = key && members[key];
  let latest: Cluster | undefined;
  if (key && typeof create === 'function') {
    members[key] = (...args: unknown[]) => {
      latest = Reflect.apply(create, kafka, args) as Cluster | undefined;
      return latest;
    };
  }

  return () => {
    const cluster = latest;
    latest = undefined;
    return () => {
      const id = cluster?.brokerPool?.metadata?.clusterId;
      return typeof id === 'string' ? id : undefined;
    };
  };
}
