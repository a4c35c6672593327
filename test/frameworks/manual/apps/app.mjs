import { connect } from 'amqplib';
import order from './order.cjs';

await order(connect);
