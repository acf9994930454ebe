import { join } from 'node:path';
import { exec, root } from '../support/commands';
import { scratch } from '../support/scratch';
import { processesOf } from '../support/screener';
import { until } from '../support/until';

test('the demo migrates 40 trees through gates, one failure and a restart, and leaves nothing behind', async () => {
  const TMPDIR = scratch();
  const { status, stdout, stderr } = await exec(process.execPath, [join(root, 'examples/demo/demo.js')], {
    env: { ...process.env, TMPDIR },
  });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout).toContain('$ screener run volumes.csv --wave==1\n');
  expect(stdout).toContain('TOTAL_LAUNCHES: 40\n');
  expect(stdout.match(/^ {2}\S+ \S+ \w+: '.*'.* waiting$/gm)).toHaveLength(40);
  expect(stdout).toMatch(/mail07: .* failed <.*empty.*>/);
  expect(stdout).toContain('TOTAL_LAUNCHES: 0\n');
  expect(stdout).toContain('All 40 targets equal their sources.');
  await until(() => processesOf(TMPDIR).length === 0, 'the processes of the demo to end');
}, 400_000);
