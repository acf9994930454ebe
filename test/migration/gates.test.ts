import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { expectEnd } from '../support/conformance';
import { printed, scenario } from '../support/file-scenario';
import { until } from '../support/until';

const GATED = ['migrate', '--enable_migrate_waiting'];
const AT_GATE = 'To go on, remove';
const lag = (caughtUp, downtimeSeconds) => () => ({ result: { caughtUp, downtimeSeconds, detail: 'scripted' } });

function lock(rig, name = 'lock') {
  mkdirSync(rig.screenerFile(''), { recursive: true });
  writeFileSync(rig.screenerFile(name), '');
}

async function release(rig, football, times = 1) {
  await printed(football, AT_GATE, times);
  expect(football.output()).not.toContain('SCREENER_CRITICAL');
  rmSync(rig.screenerFile('running/%s.waiting'));
}

scenario('replication goes on at a shut gate, and the release is logged with its cause', async (rig) => {
  const football = rig.football([...GATED, '--gate_sync_interval=0.05']);
  await printed(football, AT_GATE);
  football.script['before catchUp target'] = 'fail';
  await printed(football, 'Replication works again');
  await release(rig, football);
  await expectEnd(football, 0);
  await rig.expectServing('target');
  const log = readFileSync(rig.journalPath.replace('journal.json', 'football.log'), 'utf8');
  expect(log).toMatch(/^\d{4}-\S+ Going on: its flagfile was removed\.$/m);
});

scenario('the startup gate comes before the first step', async (rig) => {
  const football = rig.football(['migrate', '--enable_startup_waiting']);
  await printed(football, 'Waiting before the first step');
  expect(football.points).toEqual([]);
  await release(rig, football);
  await expectEnd(football, 0);
});

for (const name of ['lock', 'lock.%s']) {
  scenario(`a release under ${name} is spent, and the gate stays shut after the unlock`, async (rig) => {
    lock(rig, name);
    const football = rig.football([...GATED, '--gate_sync_interval=0.05']);
    await release(rig, football);
    await printed(football, `Not going on, although its flagfile was removed: ${rig.screenerFile(name)} is set`);
    rmSync(rig.screenerFile(name));
    const rounds = football.points.length;
    await until(() => football.points.length > rounds + 4);
    await release(rig, football, 2);
    await expectEnd(football, 0);
  });
}

scenario('a lock that is set right after the release sends the job back to the gate', async (rig) => {
  const football = rig.football(GATED);
  await printed(football, AT_GATE);
  football.script['before catchUp target'] = () => lock(rig);
  await release(rig, football);
  await printed(football, `Back to the gate: ${rig.screenerFile('lock')} is set`);
  football.child.kill('SIGTERM');
  await expectEnd(football, 190);
  await rig.expectServing('source');
  expect(existsSync(rig.screenerFile('running/%s.waiting'))).toBe(false);
});

scenario('without a gate, a lock holds the critical section until it is gone', async (rig) => {
  lock(rig);
  const football = rig.football(['migrate']);
  await until(() => existsSync(rig.screenerFile('running/%s.condition')));
  rmSync(rig.screenerFile('running/%s.condition'));
  await printed(football, 'Not going on');
  await rig.expectServing('source');
  rmSync(rig.screenerFile('lock'));
  await expectEnd(football, 0);
});

scenario('a release is good for one try: too much lag sends the job back', async (rig) => {
  const football = rig.football([...GATED, '--max_downtime=5', '--release_timeout=0']);
  await printed(football, AT_GATE);
  football.script['before catchUp target'] = lag(true, 120);
  await release(rig, football);
  await printed(football, 'Back to the gate: the expected downtime of 2m is over max_downtime=5');
  football.script['before catchUp target'] = lag(false, null);
  await release(rig, football, 2);
  await printed(football, 'is behind again: scripted');
  await release(rig, football, 3);
  await expectEnd(football, 0);
});

scenario('a release has lapsed when one slow round outlasts release_timeout', async (rig) => {
  let began = 0;
  const football = rig.football([...GATED, '--release_timeout=1'], {
    'after prepare target': () => {
      began = performance.now();
    },
  });
  await printed(football, AT_GATE);
  // Longer than every round so far, twice over.
  const slowMs = 1100 + 2 * (performance.now() - began);
  football.script['before catchUp target'] = () => pause(slowMs).then(lag(true, 0));
  await release(rig, football);
  await printed(football, 'from the release, over release_timeout=1');
  await rig.expectServing('source');
  football.child.kill('SIGTERM');
  await expectEnd(football, 190);
});

scenario('without a gate, max_downtime delays the cut-over for a bounded time', async (rig) => {
  const slow = { 'before catchUp target': lag(true, 120) };
  const { stderr } = await expectEnd(
    rig.football(['migrate', '--max_downtime=5', '--wait_timeout=0.000001'], { ...slow }),
    195,
  );
  expect(stderr).toContain('over max_downtime=5');
  await rig.expectServing('source');
  expect((await expectEnd(rig.football(['migrate', '--max_downtime=5'], slow), 0)).stdout).toContain('Replicating on');
});

scenario('a folder that vanishes is no release', async (rig) => {
  const football = rig.football(GATED);
  await printed(football, AT_GATE);
  rmSync(rig.screenerFile(''), { recursive: true });
  mkdirSync(rig.screenerFile('running'), { recursive: true });
  await printed(football, 'has vanished, which is no release');
  await release(rig, football, 2);
  await expectEnd(football, 0);
});

scenario('a gate that cannot create its flagfile stays shut until it can', async (rig) => {
  writeFileSync(rig.env.screener_logdir, 'a file');
  const football = rig.football(GATED);
  await printed(football, 'The gate stays shut, as its flagfile cannot be created');
  await printed(football, 'SCREENER_waiting_WAIT');
  rmSync(rig.env.screener_logdir);
  await release(rig, football);
  expect((await expectEnd(football, 0)).stdout).toContain('SCREENER_waiting_RESUME');
});

scenario('a job that was killed after its release waits again, but not with the workload down', async (rig) => {
  const first = rig.football(GATED);
  await printed(first, AT_GATE);
  first.script['after catchUp target'] = 'kill';
  await release(rig, first);
  await expectEnd(first, 'SIGKILL');

  const second = rig.football(GATED, { 'before verify target': 'kill' });
  await release(rig, second);
  await expectEnd(second, 'SIGKILL');

  lock(rig);
  const { stdout } = await expectEnd(rig.football([...GATED, '--enable_startup_waiting']), 0);
  expect(stdout).toMatch(/^SCREENER_CRITICAL=1\n/);
  await rig.expectServing('target');
});

scenario('the delayed cleanup waits for a wakeup', async (rig) => {
  const football = rig.football(['migrate', '--cleanup', '--enable_cleanup_delayed']);
  await until(() => existsSync(rig.screenerFile('running/%s.delayed')));
  expect(await rig.subject.exists('source')).toBe(true);
  rmSync(rig.screenerFile('running/%s.delayed'));
  await expectEnd(football, 0);
  expect(await rig.subject.exists('source')).toBe(false);
});

scenario('a lock holds a delay that is over', async (rig) => {
  const words = ['migrate', '--cleanup', '--enable_cleanup_delayed', '--wait_before_cleanup=0.001'];
  const football = rig.football(words, { 'before verify target': () => lock(rig) });
  await printed(football, 'Not going on, although the delay is over');
  expect(await rig.subject.exists('source')).toBe(true);
  rmSync(rig.screenerFile('lock'));
  expect((await expectEnd(football, 0)).stdout).toContain('Going on: the delay is over');
});

scenario('a gate that screener asks for cannot be switched off', async (rig) => {
  rig.env.screener_gate = '1';
  const football = rig.football(['migrate', '--enable_migrate_waiting=0']);
  await release(rig, football);
  await expectEnd(football, 0);
});
