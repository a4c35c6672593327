// Names the routes for each client that an application has loaded.
const kafkajs = require('./kafkajs.cjs');
const native = require('./native.cjs');
const platformatic = require('./platformatic.cjs');

/** Each client: what makes its routes, and the entry point that has its wrappers. */
const CLIENTS = {
  'node-rdkafka': [native, 'rdkafka'],
  Confluent: [native, 'rdkafka'],
  'Confluent.RdKafka': [native, 'rdkafka'],
  'Confluent.KafkaJS': [kafkajs, 'kafkajs'],
  Platformatic: [platformatic, 'platformatic'],
};

module.exports = function routesOf(loaded) {
  const routes = {};
  for (const [name, client] of Object.entries(loaded)) {
    const [make, entry] = CLIENTS[name];
    const wrappers = require(`trace-carrier/${entry}`);
    for (const [title, route] of Object.entries(make(client))) routes[`${name}, ${title}`] = route;
    for (const [title, route] of Object.entries(make(client, wrappers))) {
      routes[`${name}, ${title}, also by hand`] = route;
    }
  }
  return routes;
};
