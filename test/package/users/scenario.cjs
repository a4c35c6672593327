// A user's program, with no client installed. It mixes two copies of the library, which may be the
// same one, and prints what it saw.
const TRACEPARENT = `00-${'a1'.repeat(16)}-${'b2'.repeat(8)}-01`;

const fieldsOf = (context) => ({
  traceparent: context.traceparent,
  tracestate: context.traceState.serialize(),
  baggage: context.baggage.serialize(),
});

/** `mode` is asked once each time that a wrapper acts. */
async function wrapWithBoth(first, second, context) {
  let acts = 0;
  const options = { mode: () => (acts++, 'forward') };
  const actsIn = async (fn) => {
    acts = 0;
    await fn();
    return acts;
  };

  const sent = [];
  const producer = { send: async ({ messages }) => sent.push(...messages), sendBatch() {} };
  second.kafkajs.wrapProducer(first.kafkajs.wrapProducer(producer, options), options);
  const record = { topic: 'orders', messages: [{ value: 'order' }] };
  const sends = await actsIn(() => second.core.run(context, () => producer.send(record)));

  let handled;
  const inner = first.kafkajs.wrapHandler(() => (handled = first.core.current()), options);
  const handler = second.kafkajs.wrapHandler(inner, options);
  const handlings = await actsIn(() => handler({ topic: 'orders', message: sent[0] }));
  return { sends, handlings, sent: sent[0].headers, handled: fieldsOf(handled) };
}

function mistakeIn(fn) {
  try {
    fn();
  } catch (error) {
    return `${error.name}: ${error.message}`;
  }
}

module.exports = async function scenario(first, second) {
  const context = first.core.TraceContext.parse(TRACEPARENT, 'vendor=1').withBaggage(
    second.core.Baggage.parse('user=7'),
  );
  const child = context.child({ traceState: second.core.TraceState.parse('other=2') });
  const properties = second.amqplib.inject(context);
  const sqsInput = second.sqs.inject(context, { MessageBody: 'order' });

  const seen = {
    copies: new Set([first.core.TraceContext, second.core.TraceContext]).size,
    isActiveInBoth: await first.core.run(context, async () => {
      await new Promise(setImmediate);
      return first.core.current() === context && second.core.current() === context;
    }),
    childState: child.traceState.serialize(),
    written: {
      core: second.core.inject(context, {}),
      amqplib: properties.headers,
      sqs: sqsInput.MessageAttributes,
      sns: second.sns.inject(context, { Message: 'order' }).MessageAttributes,
    },
    read: {
      amqplib: fieldsOf(first.amqplib.extract({ properties })),
      sqs: fieldsOf(first.sqs.extract(sqsInput)),
      lambda: fieldsOf(first.lambda.extract({ basicProperties: properties })),
    },
    wrapped: await wrapWithBoth(first, second, context),
    mistake: mistakeIn(() => second.core.run({ ...context }, () => {})),
    leftActive: second.core.current() ?? null,
  };
  console.log(JSON.stringify(seen));
};
