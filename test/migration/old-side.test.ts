import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { exec, footballBin } from '../support/commands';
import { scratch } from '../support/scratch';

const ROUTE = ['shop', 'new', '--source=old'];

function directories() {
  const home = scratch();
  const path = (name) => join(home, name);
  mkdirSync(path('old'));
  writeFileSync(path('old/data'), 'data');
  const football = async (status, ...words) => {
    const result = await exec(footballBin, words, { cwd: home, env: { HOME: home, PATH: process.env.PATH } });
    expect(result).toMatchObject({ status });
    return result;
  };
  return { path, football };
}

test.concurrent('resync leaves the workload running, although stop_cmd ignores $site', async () => {
  const { path, football } = directories();
  await football(0, 'replicate', ...ROUTE, '--stop_cmd=rm -f up', '--start_cmd=touch up', '--health_cmd=test -e up');
  renameSync(path('old'), path('away'));
  await football(0, 'failover', 'shop', '--force');
  renameSync(path('away'), path('old'));
  await football(0, 'resync', 'shop');
  expect(existsSync(path('up'))).toBe(true);
});

test.concurrent('a resumed start on the new side first stops the old one, which a reboot may have started', async () => {
  const { path, football } = directories();
  const start = '--start_cmd=if mkdir once; then kill -9 $PPID; else echo 1 > "$site.up"; fi';
  await exec(footballBin, ['migrate', ...ROUTE, '--stop_cmd=echo 0 > "$site.up"', start], {
    cwd: path(''),
    env: { HOME: path(''), PATH: process.env.PATH },
  });
  writeFileSync(path('old.up'), '1\n');
  await football(0, 'migrate', 'shop');
  expect(['old.up', 'new.up'].map((name) => readFileSync(path(name), 'utf8'))).toEqual(['0\n', '1\n']);
});

test.concurrent('a write to the old side after the verification is no success, until it is dealt with', async () => {
  const { path, football } = directories();
  const { stderr } = await football(199, 'migrate', ...ROUTE, '--start_cmd=echo late > old/order; chmod -R go-r old');
  expect(stderr).toContain(`runs on ${path('new')}, but "order" changed on ${path('old')} after the verification`);
  await football(199, 'migrate', ...ROUTE, '--cleanup');
  renameSync(path('old/order'), path('new/order'));
  await football(0, 'resync', 'shop');
  await football(0, 'migrate', ...ROUTE, '--cleanup');
  expect([existsSync(path('old')), readFileSync(path('new/order'), 'utf8')]).toEqual([false, 'late\n']);
});
