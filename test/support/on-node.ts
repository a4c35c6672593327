// on-node.ts 24 <command>   runs the command with that Node first on the PATH
import { spawnSync } from 'node:child_process';
import { delimiter, dirname } from 'node:path';
import { type NodeName, nodeOf } from './nodes.js';

const [major = '', command = '', ...args] = process.argv.slice(2);
const PATH = [dirname(nodeOf(Number(major) as NodeName)), process.env.PATH].join(delimiter);
const { status } = spawnSync(command, args, { env: { ...process.env, PATH }, stdio: 'inherit' });
process.exitCode = status ?? 1;
