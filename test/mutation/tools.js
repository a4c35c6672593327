import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';

const tools = createRequire(new URL('../../scripts/', import.meta.url));

/** Stryker is installed with the other tools, in scripts/. */
export const urlOfTool = (name) => pathToFileURL(tools.resolve(name)).href;
