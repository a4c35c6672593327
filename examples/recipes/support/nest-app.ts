// The application of both NestJS recipes. Nothing in it carries a context.
import { Controller, Module, UseGuards } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import {
  type ClientProxy,
  Ctx,
  type CustomTransportStrategy,
  EventPattern,
  type KafkaContext,
  MessagePattern,
  Payload,
  RmqContext,
} from '@nestjs/microservices';
import type { Message } from 'amqplib';
import { setImmediate } from 'node:timers/promises';
import { firstValueFrom } from 'rxjs';
import { placeOrders, show, showHeaders, uniqueName, untilShown } from './stage.js';

export const ORDER_PLACED = uniqueName();
export const GET_PRICE = uniqueName();

@Controller()
class Orders {
  @EventPattern(ORDER_PLACED)
  async ship(@Payload() order: string, @Ctx() context: RmqContext | KafkaContext): Promise<void> {
    const { headers } =
      context instanceof RmqContext
        ? (context.getMessage() as Message).properties
        : context.getMessage();
    showHeaders('on-wire', order, headers);
    await setImmediate();
    show('event', order);
  }

  @MessagePattern(GET_PRICE)
  @UseGuards({
    canActivate(host) {
      show('guard', host.switchToRpc().getData<string>());
      return true;
    },
  })
  price(@Payload() order: string): string {
    show('request', order);
    return order;
  }
}

@Module({ controllers: [Orders] })
// eslint-disable-next-line @typescript-eslint/no-extraneous-class -- a Nest module is a class
class App {}

/** Serves the controller through `strategy`, and sends it an event and a request for each order. */
export async function runApp(
  strategy: CustomTransportStrategy,
  client: Pick<ClientProxy, 'emit' | 'send' | 'close'>,
): Promise<void> {
  const app = await NestFactory.createMicroservice(App, { strategy, logger: ['fatal'] });
  await app.listen();
  await placeOrders(async (order) => {
    await firstValueFrom(client.emit(ORDER_PLACED, order));
    show('reply', await firstValueFrom(client.send<string>(GET_PRICE, order)));
  });
  await untilShown('event');
  await client.close();
  await app.close();
}
