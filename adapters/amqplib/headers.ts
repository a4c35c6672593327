// The AMQP header table, which amqplib takes and gives as a plain object.
import type { Getter, Setter } from '../../src/index.js';
import { defaultGetter, defaultSetter } from '../../src/kit.js';
import { fieldCost, roomInTable } from './size.js';

/** Reads an AMQP header table, for the core's `extract`. */
export const getter: Getter<object> = defaultGetter;

/** Writes an AMQP header table, for the core's `inject`. It cannot see the frame's cap. */
export const setter: Setter<object> = { ...defaultSetter, cost: fieldCost, room: roomInTable };
