import { facts, moduleOf, NestFactory, QUIET, tracing } from '../harness.mjs';

export default async function start() {
  facts.start = await NestFactory.createApplicationContext(
    moduleOf({ imports: tracing() }),
    QUIET,
  ).then(() => 'started', String);
}
