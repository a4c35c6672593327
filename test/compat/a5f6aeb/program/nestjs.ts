import { type DynamicModule, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import assert from 'node:assert/strict';
import { run } from 'trace-carrier';
import type { JobOptions } from 'trace-carrier/bullmq';
import { TraceCarrierModule } from 'trace-carrier/nestjs';
import { CONTEXT, FIELDS, WITHOUT_BAGGAGE } from './fixtures.js';

// These two have the names of BullMQ's classes, by which a queue is known.
class QueueBase {
  readonly name = 'orders';
}

class Queue extends QueueBase {
  /** Resolves to the metadata that it was given. */
  async add(_name: string, _data: object, opts?: JobOptions): Promise<unknown> {
    return JSON.parse(opts?.telemetry?.metadata ?? '{}');
  }
}

/** What the queue of an application that imports `tracing` writes. */
async function writtenWith(tracing: DynamicModule): Promise<unknown> {
  function AppModule(): void {}
  const providers = [{ provide: 'BullQueue_orders', useFactory: () => new Queue() }];
  Module({ imports: [tracing], providers })(AppModule);

  const app = await NestFactory.createApplicationContext(AppModule as never, {
    logger: false,
    abortOnError: false,
  });
  try {
    return await run(CONTEXT, () => app.get<Queue>('BullQueue_orders').add('ship', {}));
  } finally {
    await app.close();
  }
}

export async function tracesAnApplicationsQueue(): Promise<void> {
  assert.deepEqual(await writtenWith(TraceCarrierModule.forRoot()), FIELDS);
}

export async function givesItsOptionsToTheWrappers(): Promise<void> {
  assert.deepEqual(
    await writtenWith(TraceCarrierModule.forRoot({ baggage: false })),
    WITHOUT_BAGGAGE,
  );
}
