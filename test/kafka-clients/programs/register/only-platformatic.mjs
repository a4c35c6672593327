import * as Platformatic from '@platformatic/kafka';
import routesOf from './routes.cjs';
import run from './shop.cjs';

await run(routesOf({ Platformatic }));
