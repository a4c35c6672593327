import type { BrokerDefinition } from './broker.js';
import { requireJava } from './java.js';
import { LOOPBACK } from './ports.js';

export const elasticmq: BrokerDefinition = {
  name: 'elasticmq',
  variable: 'SQS_ENDPOINT',
  ready: /ElasticMQ server .* started/,
  url: (port) => `http://${LOOPBACK}:${port}`,

  async prepare(site, settings) {
    const java = await requireJava(['org.elasticmq:elasticmq-server_2.13:1.7.1'], site);
    const command = java(
      '-Drest-sqs.sqs-limits=strict',
      `-Drest-sqs.bind-hostname=${LOOPBACK}`,
      `-Drest-sqs.bind-port=${site.port}`,
      // Queue URLs are made from this address.
      `-Dnode-address.host=${LOOPBACK}`,
      `-Dnode-address.port=${site.port}`,
      '-Drest-stats.enabled=false',
      ...Object.entries(settings).map(([name, value]) => `-D${name}=${value}`),
      'org.elasticmq.server.Main',
    );
    return [{ ...command, ready: this.ready }];
  },
};
