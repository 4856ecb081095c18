// A Nest app with request logging, which calls itself once. Plain JavaScript has no decorators, so
// they are called as functions.
import { Controller, Get, Logger, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { start } from 'logferry';
import { requestLogger } from 'logferry/http';
import { createNestLogger } from 'logferry/nest';

start({ service: 'shop' });

class OrdersController {
  logger = new Logger(OrdersController.name);

  refund() {
    this.logger.log('refunding', { orderId: 7 });
    throw new Error('the bank is away');
  }
}
const { prototype } = OrdersController;
Get(':id/refund')(prototype, 'refund', Object.getOwnPropertyDescriptor(prototype, 'refund'));
Controller('orders')(OrdersController);

class AppModule {}
Module({ controllers: [OrdersController] })(AppModule);

const app = await NestFactory.create(AppModule, { logger: createNestLogger() });
app.use(requestLogger());
await app.listen(0, '127.0.0.1');

await fetch(`${await app.getUrl()}/orders/7/refund`);
await app.close();
