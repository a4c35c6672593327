const run = require('./shop.cjs');
const routesOf = require('./routes.cjs');

run(routesOf({ Platformatic: require('@platformatic/kafka') }));
