// RabbitMQ delivers a header frame whole, whatever frame size the consumer negotiated, and some
// consumers drop their connection on it. A producer cannot see their cap, so it can only warn.
import type { Gauge } from '../../src/index.js';
import { byteLength, warnOnce } from '../../src/kit.js';
import { frameBytes } from './size.js';
import type { AmqpMessage, AmqpRoute } from './types.js';

/** The smallest `frameMax` that AMQP allows. Many clients have it, or 8192, as their default. */
const SMALLEST_FRAME_MAX = 4096;
const COMMON_FRAME_MAXES = [SMALLEST_FRAME_MAX, 8192];

export function warnOfLargeFrame(
  copy: AmqpMessage,
  given: AmqpMessage,
  { options, bytesOf }: Gauge<AmqpRoute>,
): void {
  if (options.frameMax !== undefined) return;
  // The gauge gives an upper bound quickly, and that settles it for an ordinary message.
  if (frameBytes(copy.properties, bytesOf) <= SMALLEST_FRAME_MAX) return;

  const before = frameBytes(given.properties, byteLength);
  const after = frameBytes(copy.properties, byteLength);
  const crossed = COMMON_FRAME_MAXES.find((frameMax) => before <= frameMax && after > frameMax);
  if (crossed === undefined) return;

  warnOnce(
    'AMQP header frame past a common frameMax',
    `Trace context made an AMQP header frame grow from ${before} to ${after} bytes. A consumer ` +
      `whose frameMax is ${crossed} can lose its connection on that message. Set the frameMax ` +
      'option to the smallest that your consumers use, and the context is fitted to it.',
  );
}
