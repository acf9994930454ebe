import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';

export const root = join(__dirname, '../..');
export const screenerBin = join(root, 'dist/src/cli/screener.js');
export const footballBin = join(root, 'dist/src/cli/football.js');

/** Starts a command. Await it for `{ status, signal, stdout, stderr }`; `child` and `output()` serve meanwhile. */
export function exec(command, args = [], { input = '', ...options } = {}) {
  const child = spawn(command, args, options);
  const streams = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name]?.setEncoding('utf8').on('data', (text) => {
      streams[name] += text;
    });
  }
  child.stdin?.on('error', () => {}).end(input);
  const result = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (status, signal) => resolve({ status, signal, ...streams }));
  });
  return Object.assign(result, { child, output: () => streams.stdout + streams.stderr });
}

/** The full path of a tool, also of one in an sbin folder. */
export function findTool(name) {
  const folders = [...(process.env.PATH ?? '').split(':'), '/usr/sbin', '/sbin'];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

/** `describe` for a suite that needs these tools, and with `root` the right to mount. Under CI nothing is skipped. */
export function describeWith(...needs) {
  const met = needs.every((need) => (need === 'root' ? process.getuid() === 0 : findTool(need)));
  return met || process.env.CI ? describe : describe.skip;
}
