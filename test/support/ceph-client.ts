import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

/** Starts ceph-client.py against a site. Gives `client(call, ...args)`; the process ends with its input. */
export function connectClient(site) {
  const child = spawn('setpriv', ['--pdeathsig', 'KILL', '/usr/bin/python3', join(__dirname, 'ceph-client.py')], {
    env: site.env,
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  const waiting = new Map();
  let serial = 0;
  createInterface({ input: child.stdout }).on('line', (line) => {
    const { id, ...answer } = JSON.parse(line);
    waiting.get(id)(answer);
    waiting.delete(id);
  });
  child.stdin.on('error', () => {});
  child.on('close', () => {
    for (const settle of waiting.values()) settle({ error: `The client of site ${site.name} has ended.` });
  });
  async function client(call, ...args) {
    const id = ++serial;
    child.stdin.write(`${JSON.stringify({ id, call, args })}\n`);
    const { result, error } = await new Promise((resolve) => waiting.set(id, resolve));
    if (error) throw new Error(error);
    return result;
  }
  return Object.assign(client, { end: () => child.kill('SIGKILL') });
}
