import { Worker } from 'node:worker_threads';

/** Like `new Worker`, for a TypeScript file: a new thread does not have tsx's loader. */
export function startThread(file: URL, workerData: unknown): Worker {
  const [loader, module] = [import.meta.resolve('tsx/esm/api'), file.href].map((url) =>
    JSON.stringify(url),
  );
  const source = `import(${loader}).then((tsx) => { tsx.register(); return import(${module}); })`;
  return new Worker(source, { eval: true, workerData });
}
