// What the programs of the AWS clients share.

const text = (StringValue) => ({ DataType: 'String', StringValue });

/** The message attributes `a1` to `a<count>`. */
function attributes(count) {
  return Object.fromEntries(Array.from({ length: count }, (_, i) => [`a${i + 1}`, text('x')]));
}

/** A middleware that adds the attribute `tenant` to a copy of the input. */
const addTenant = (next) => (args) => {
  const MessageAttributes = { ...args.input.MessageAttributes, tenant: text('a') };
  return next({ ...args, input: { ...args.input, MessageAttributes } });
};

function destroyedLater(client, { defer }) {
  defer(() => client.destroy());
  return client;
}

module.exports = { text, attributes, addTenant, destroyedLater };
