// Providers that have more than one instance. test/frameworks has the rest of the NestJS module.
import { afterEach, expect, test } from '@jest/globals';
import { Injectable, Module, Scope } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Queue } from 'bullmq';
import { run } from 'trace-carrier';
import { extract } from 'trace-carrier/bullmq';
import { TraceCarrierModule } from 'trace-carrier/nestjs';
import { closing, CONTEXT } from '../contract/rig.js';
import { brokerAddress, uniqueName } from '../support/clients.js';

const defer = closing(afterEach);

function newQueue() {
  const queue = new Queue(uniqueName(), { connection: { url: brokerAddress('REDIS_URL') } });
  defer(() => queue.close());
  defer(() => queue.obliterate({ force: true }));
  return queue;
}

test("a request-scoped factory's queue, and one that a transient provider holds, are traced", async () => {
  class Holder {
    queue = newQueue();
  }
  Injectable({ scope: Scope.TRANSIENT })(Holder);
  function AppModule() {}
  const providers = [
    Holder,
    { provide: 'held', inject: [Holder], useFactory: (holder) => () => holder.queue },
    { provide: 'scoped', scope: Scope.REQUEST, useFactory: async () => newQueue() },
  ];
  Module({ imports: [TraceCarrierModule.forRoot()], providers })(AppModule);
  const app = await NestFactory.createApplicationContext(AppModule, { logger: false });
  defer(() => app.close());

  for (const queue of [app.get('held')(), await app.resolve('scoped')]) {
    expect(extract(await run(CONTEXT, () => queue.add('order', {})))).toEqual(CONTEXT);
  }
});
