import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { exec } from '../../support/commands';
import { scratch } from '../../support/scratch';

export const sampleBin = join(__dirname, 'sample-program.js');

/** The sample program in a folder of its own that holds `files`; its home is `home` in there. */
export function sample(files = {}) {
  const folder = scratch();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true, mode: 0o755 });
    writeFileSync(join(folder, name), content, { mode: 0o644 });
  }
  const place = (env = {}) => ({ cwd: folder, env: { PATH: process.env.PATH, HOME: join(folder, 'home'), ...env } });
  const run = (args, env = {}) => exec(process.execPath, [sampleBin, ...args], place(env));
  const call = async (args, env = {}) => {
    const { stdout, stderr, status } = await run(args, env);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    return JSON.parse(stdout);
  };
  return { folder, place, run, call };
}
