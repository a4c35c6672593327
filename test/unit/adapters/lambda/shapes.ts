// A record of each source, with the given headers, and the events that hold such records.
const each = (fields, encode) =>
  Object.fromEntries(Object.entries(fields).map(([name, text]) => [name, encode(text)]));
const bytes = (text) => [...Buffer.from(text)];
export const base64 = (text) => Buffer.from(text).toString('base64');
const arn = (service, name) => `arn:aws:${service}:eu-west-1:000000000000:${name}`;

export const sqs = (fields = {}, body = '{"orderId":1}') => ({
  messageId: 'm1',
  body,
  attributes: {},
  messageAttributes: each(fields, (stringValue) => ({ stringValue, dataType: 'String' })),
  eventSource: 'aws:sqs',
  eventSourceARN: arn('sqs', 'orders'),
});

const notification = (fields, Message) => ({
  Type: 'Notification',
  TopicArn: arn('sns', 'orders'),
  Message,
  MessageAttributes: each(fields, (Value) => ({ Type: 'String', Value })),
});

export const sns = (fields = {}, message = '{"orderId":1}') => ({
  EventSource: 'aws:sns',
  Sns: notification(fields, message),
});

export const snsInSqs = (fields = {}, message = '{"orderId":1}') =>
  sqs({}, JSON.stringify(notification(fields, message)));

export const kafka = (fields = {}) => ({
  topic: 'orders',
  partition: 2,
  offset: 7,
  value: base64('{"orderId":1}'),
  headers: Object.entries(fields).map(([name, text]) => ({ [name]: bytes(text) })),
});

export const rabbitMq = (fields = {}) => ({
  basicProperties: { headers: each(fields, (text) => ({ bytes: bytes(text) })) },
  data: base64('{"orderId":1}'),
});

export const eventBridge = (fields?) => ({
  id: 'e1',
  'detail-type': 'OrderPlaced',
  source: 'shop',
  detail: { orderId: 1, _datadog: fields },
});

const inStream = {
  eventSource: 'aws:kinesis',
  eventID: 'shardId-000000000003:4959',
  eventSourceARN: arn('kinesis', 'stream/orders/consumer/billing:1700000000'),
};
const streamData = { kinesisSchemaVersion: '1.0', data: base64('{}') };
export const kinesis = () => ({ ...inStream, kinesis: { ...streamData } });

export const dynamoDb = () => ({
  eventSource: 'aws:dynamodb',
  eventID: 'd1',
  eventSourceARN: arn('dynamodb', 'table/orders/stream/2024-01-01T00:00:00.000'),
  dynamodb: { Keys: {} },
});

export const s3 = () => ({ eventSource: 'aws:s3', s3: { bucket: { name: 'orders' } } });

/** Pipes moves into each record what Lambda's own events say once, and flattens Kinesis's. */
export const piped = {
  kafka: (fields?) => ({
    ...kafka(fields),
    eventSource: 'aws:kafka',
    eventSourceKey: 'orders-2',
    partition: '2',
  }),
  rabbitMq: (fields?) => ({
    ...rabbitMq(fields),
    eventSource: 'aws:rmq',
    eventSourceKey: 'orders::/',
  }),
  kinesis: () => ({ ...inStream, ...streamData }),
};

export const listed = (Records) => ({ Records });
export const partitioned = (all) => ({ eventSource: 'aws:kafka', records: { 'orders-2': all } });
export const queued = (all) => ({
  eventSource: 'aws:rmq',
  rmqMessagesByQueue: { 'orders::/': all },
});
