import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createRunner } from '../../src/engines/process-runner';
import { scratch } from '../support/scratch';

function runner({ dryRun = false, signal = new AbortController().signal } = {}) {
  const printed = [];
  const host = { dryRun, verbose: false, defaultSeconds: 60, signal: () => signal, hide() {}, started() {} };
  return { printed, ...createRunner({ ...host, print: (line) => printed.push(line) }) };
}

test('words and input arrive as they are, and input is not printed', async () => {
  const run = runner();
  const { stdout } = await run.change(['sh', '-c', 'printf "%s|" "$@"; cat', 'sh', '$HOME; a', "'"], {
    input: 'token',
  });
  expect(stdout).toBe("$HOME; a|'|token");
  expect(run.printed.join()).not.toContain('token');
});

test('a dry run reads, and only prints a change', async () => {
  const run = runner({ dryRun: true });
  const file = join(scratch(), 'a b');
  await run.change(['touch', file]);
  expect([existsSync(file), run.printed]).toEqual([false, [`+ touch '${file}'`]]);
  expect((await run.read(['echo', 'seen'])).stdout).toBe('seen\n');
});

test('a failure names the command and its cause', async () => {
  const run = runner();
  const failing = ['sh', '-c', 'echo no space >&2; exit 3'];
  await expect(run.read(failing, { label: 'copy' })).rejects.toThrow('copy failed with exit code 3: no space');
  expect((await run.read(failing, { accept: [3] })).status).toBe(3);
  await expect(run.read(['no-such-tool'])).rejects.toThrow('no-such-tool is not installed');
  await expect(run.read(['sh', '-c', 'kill -9 $$'], { accept: 'any' })).rejects.toThrow('was ended by SIGKILL');
  await expect(run.read(['sleep', '600'], { seconds: 0.05, accept: 'any' })).rejects.toThrow('did not end within');
});

test('an abort ends a command that ignores TERM', async () => {
  const controller = new AbortController();
  const onOutput = () => controller.abort(new Error('enough'));
  const stubborn = ['sh', '-c', 'trap "" TERM; echo ready; sleep 600'];
  await expect(runner(controller).read(stubborn, { onOutput })).rejects.toThrow('enough');
});
