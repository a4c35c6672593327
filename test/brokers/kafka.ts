import { randomBytes } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { BrokerDefinition, Site } from './broker.js';
import type { Artifacts } from './jars.js';
import { requireJava } from './java.js';
import { freePort, LOOPBACK } from './ports.js';
import { runToEnd } from './run.js';
import { settingLines } from './settings.js';

// Kafka's artifact brings no logger, and without one it would not say that it is ready.
const ARTIFACTS: Artifacts = ['org.apache.kafka:kafka_2.13:4.1.1', 'org.slf4j:slf4j-simple:1.7.36'];

const properties = ({ folder, port }: Site, controllerPort: number): string => `
node.id=1
process.roles=broker,controller
listeners=PLAINTEXT://${LOOPBACK}:${port},CONTROLLER://${LOOPBACK}:${controllerPort}
advertised.listeners=PLAINTEXT://${LOOPBACK}:${port}
controller.listener.names=CONTROLLER
controller.quorum.voters=1@${LOOPBACK}:${controllerPort}
log.dirs=${join(folder, 'data')}

# Groups and transactions need these topics, and one node can hold only one replica.
offsets.topic.replication.factor=1
transaction.state.log.replication.factor=1
transaction.state.log.min.isr=1

# The first group and the first transaction wait while these partitions are made.
offsets.topic.num.partitions=1
transaction.state.log.num.partitions=1
group.initial.rebalance.delay.ms=0

# The default takes 128 MiB of the heap.
log.cleaner.dedupe.buffer.size=4194304
`;

export const kafka: BrokerDefinition = {
  name: 'kafka',
  variable: 'KAFKA_BROKERS',
  ready: /Kafka Server started/,
  url: (port) => `${LOOPBACK}:${port}`,

  async prepare(site, settings) {
    const java = await requireJava(ARTIFACTS, site);
    const config = join(site.folder, 'server.properties');
    // Of two lines that set the same property, the later one counts.
    await writeFile(config, properties(site, await freePort()) + settingLines(settings, '='));
    const clusterId = randomBytes(16).toString('base64url');
    const format = ['format', `--cluster-id=${clusterId}`, `--config=${config}`];
    await runToEnd(java('kafka.tools.StorageTool', ...format), site.folder, site.signal);
    return [{ ...java('kafka.Kafka', config), ready: this.ready }];
  },
};
