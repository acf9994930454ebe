import { readdirSync } from 'node:fs';
import { gate, screenerLab, untilFile } from '../support/screener';

async function hold(lab, id, mode, command = gate(mode)) {
  await lab.ok('start', id, command);
  await lab.reaches(id, mode);
}

const ids = async (lab, state) => (await lab.json(`list-${state}`)).map(({ id }) => id);

test.concurrent('a plain script waits at its flagfile, may call cron, and goes on after continue', async () => {
  const lab = screenerLab();
  const script = `
    flag=$logdir/running/$screen_id.waiting
    echo "SCREENER_waiting_START"; echo 'ready to switch' > "$flag"; screener cron
    while [ -e "$flag" ]; do echo 1 > "$flag.count"; sleep 0.1; done
    echo SCREENER_waiting_RESUME; echo went on`;
  await lab.ok('--session_timeout=1', 'start', 'w', script);
  await lab.reaches('w', { state: 'waiting', info: 'ready to switch' });
  expect((await lab.ok('list')).stdout).toMatch(/^List of waiting:\n.* w: 'w' \[ready to switch\] waiting\n$/);

  // The clock stops at a gate: a later job with the same timeout runs into it, and this one does not.
  await lab.ok('--session_timeout=2', 'start', 'witness', 'sleep 600');
  await lab.reaches('witness', 'timeouted');
  expect((await lab.run('wakeup', 'w')).status).toBe(1);
  expect((await lab.session('w')).state).toBe('waiting');

  await lab.ok('--user_name=night shift', 'continue');
  await lab.ok('wait', 'w');
  expect(lab.log('done', 'w')).toContain('\nwent on\n');
  expect(readdirSync(`${lab.logdir}/running`)).toEqual([]);
  expect((await lab.ok('history', 'w')).stdout).toContain('released from waiting by night shift');
});

test.concurrent('continue, wakeup and up take all, the named, or those that have waited longest', async () => {
  const lab = screenerLab();
  await lab.ok('start', 'late', `${untilFile(lab.path('go'))}; ${gate()}`);
  for (const id of ['w1', 'w2', 'w3']) await hold(lab, id, 'waiting');
  for (const id of ['d1', 'd2', 'd3']) await hold(lab, id, 'delayed');
  await hold(lab, 'c', 'condition');
  lab.write('go', '');
  await lab.reaches('late', 'waiting');

  await lab.ok('continue-waiting', '1');
  expect(await ids(lab, 'waiting')).toEqual(['w2', 'w3', 'late']);
  await lab.ok('up', '1');
  await lab.ok('continue-delayed', 'd3');
  expect([await ids(lab, 'waiting'), await ids(lab, 'delayed')]).toEqual([['w3', 'late'], ['d2']]);
  expect((await lab.run('continue', 'w3', 'w33')).status).toBe(1);
  await lab.ok('--dry-run', 'up');
  expect(await ids(lab, 'waiting')).toEqual(['w3', 'late']);
  await lab.ok('up');
  await lab.ok('wait', 'late', 'w1', 'w2', 'w3', 'd1', 'd2', 'd3');
  expect(await ids(lab, 'condition')).toEqual(['c']);
});

test.concurrent('digits are an id before they are a count, and never a count by mistake', async () => {
  const lab = screenerLab();
  await hold(lab, 'a', 'waiting');
  expect(await lab.run('continue', '01')).toMatchObject({ status: 2, stderr: expect.stringContaining('--count=1') });
  for (const id of ['b', '2']) await hold(lab, id, 'waiting');
  expect((await lab.run('continue', '3')).status).toBe(2);
  await lab.ok('continue', '2');
  expect(await ids(lab, 'waiting')).toEqual(['a', 'b']);
  await lab.ok('continue', '--count=1');
  expect(await ids(lab, 'waiting')).toEqual(['b']);
});

test.concurrent('markers alone show a mode, and a flagfile of an earlier attempt holds nobody', async () => {
  const lab = screenerLab();
  await hold(
    lab,
    'm',
    'condition',
    `echo SCREENER_condition_INFO: sync; ${untilFile(lab.path('go'))}; echo SCREENER_condition_RESUME; sleep 600`,
  );
  expect((await lab.ok('status', 'm')).stdout).toBe("  m: 'm' [sync] condition\n");
  lab.write('go', '');
  await lab.reaches('m', { state: 'running', info: null });
  await lab.ok('--delayed_txt=napping', 'start', 'own', 'echo I am napping; sleep 600');
  await lab.reaches('own', 'delayed');

  lab.write('logs/running/stale.waiting', '');
  await lab.ok('start', 'stale', 'test ! -e "$logdir/running/stale.waiting"');
  await lab.ok('wait', 'stale');
});

test.concurrent('lock and unlock make and remove the files that jobs honour', async () => {
  const lab = screenerLab();
  await lab.ok('lock');
  await lab.ok('lock', 'pool/image');
  const locks = () => readdirSync(lab.logdir).filter((name) => name.startsWith('lock'));
  expect(locks()).toEqual(['lock', 'lock.pool%2Fimage']);
  await lab.ok('unlock');
  expect(locks()).toEqual(['lock.pool%2Fimage']);
  await lab.ok('unlock', 'pool/image');
  expect((await lab.run('lock', '../x')).status).toBe(2);
  expect(locks()).toEqual([]);
});

test.concurrent('a job that calls wait does not wait for itself, and its own waiting_txt shows it as waiting', async () => {
  const lab = screenerLab();
  const job = `screener wait; echo "all: $?"; screener wait boss; echo "own: $?"; echo 'is it time?'; ${untilFile('go')}`;
  await lab.ok('--waiting_txt=it time?', 'start', 'boss', job);
  await lab.reaches('boss', 'waiting');
  expect(lab.log('running', 'boss')).toMatch(/^all: 0\n.*cannot wait for its own end\.\nown: 2$/m);
});
