import type { Admin } from 'kafkajs';
import { setTimeout as sleep } from 'node:timers/promises';

/** For a moment a broker may deny a new topic, and kafkajs's own wait gives up on that. */
export async function createTopic(admin: Admin, topic: string, config: object = {}): Promise<void> {
  await admin.createTopics({
    topics: [{ topic, numPartitions: 1, ...config }],
    waitForLeaders: false,
  });
  for (let tries = 300; ; await sleep(100)) {
    try {
      await admin.fetchTopicOffsets(topic);
      return;
    } catch (error) {
      if (--tries === 0) throw error;
    }
  }
}

/** One of the variables that `npm run brokers` sets. */
export function address(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`${name} is not set: run this through "npm run brokers --"`);
  return value;
}
