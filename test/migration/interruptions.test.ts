import { existsSync, readFileSync, rmSync } from 'node:fs';
import { expectEnd } from '../support/conformance';
import { printed, scenario } from '../support/file-scenario';
import { until } from '../support/until';

const never = () => new Promise(() => {});
const signalled = (signal) => (football) => {
  football.child.kill(signal);
  return never();
};
const isAlive = (pid) => existsSync(`/proc/${pid}`) && !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
const pidIn = (file) => until(() => Number(readFileSync(file, 'utf8')));

scenario('Ctrl-C outside the critical section ends with 190, and settles', async (rig) => {
  const football = rig.football(['migrate'], { 'before catchUp target': signalled('SIGINT') });
  expect((await expectEnd(football, 190)).stdout).not.toContain('SCREENER_CRITICAL');
  expect(football.points).toContain('after settle target');
  await rig.expectServing('source');
});

for (const [signal, point] of [
  ['SIGINT', 'before verify target'],
  ['SIGTERM', 'before health_cmd target'],
  ['SIGHUP', 'after switchOver target'],
]) {
  scenario(`${signal} ${point} rolls back, and a second one does not stop that`, async (rig) => {
    const again = async (football) => {
      football.child.kill(signal);
      await printed(football, 'cannot be left half done');
    };
    const football = rig.football(['migrate'], { [point]: signalled(signal), 'before start_cmd source': again });
    expect((await expectEnd(football, 198)).stdout).toMatch(/SCREENER_CRITICAL=0\n.*Rolled back/s);
    await rig.expectServing('source');
  });
}

scenario('a rollback goes on when nobody reads its output any more', async (rig) => {
  const hangUp = (football) => {
    football.child.stdout.destroy();
    football.child.stderr.destroy();
    return { fail: 'injected' };
  };
  await expectEnd(rig.football(['migrate'], { 'before verify target': hangUp }), 198);
  await rig.expectServing('source');
});

scenario('a step that makes no progress ends with 195, or inside the downtime with a rollback', async (rig) => {
  const words = ['migrate', '--stall_timeout=3'];
  const { stderr } = await expectEnd(rig.football(words, { 'before prepare target': never }), 195);
  expect(stderr).toContain('made no progress for 3s (stall_timeout)');
  await expectEnd(rig.football(words, { 'before finalSync target': never }), 198);
  await rig.expectServing('source');
});

scenario('a dropped connection is tried again, but not inside the downtime', async (rig) => {
  const dropped = () => ({ fail: 'connection lost', transient: true });
  const script = { 'before catchUp target': dropped, 'before finalSync target': dropped };
  const { stdout } = await expectEnd(rig.football(['migrate'], script), 198);
  expect(stdout.match(/^Trying .* again .*connection lost$/gm)).toHaveLength(1);
});

scenario('a hook that hangs is ended with all that it started', async (rig) => {
  const file = `${rig.subject.source}/pid`;
  const words = ['migrate', `--stop_cmd=sleep 600 & echo $! >${file}; wait`, '--start_cmd=:', '--health_cmd=:'];
  const { stderr } = await expectEnd(rig.football([...words, '--hook_timeout=3']), 198);
  expect(stderr).toMatch(/stop_cmd for \S+ did not end within 3 s/);
  const pid = await pidIn(file);
  await until(() => !isAlive(pid));
});

scenario('the next run ends what a killed one left running', async (rig) => {
  const file = `${rig.subject.source}/pid`;
  const first = rig.football(['migrate', `--stop_cmd=echo $$ >${file}; exec sleep 600`]);
  const pid = await pidIn(file);
  await until(() => readFileSync(rig.journalPath.replace('journal.json', 'children'), 'utf8').startsWith(`${pid} `));
  first.child.kill('SIGKILL');
  await first;
  expect(isAlive(pid)).toBe(true);
  await expectEnd(rig.football(['migrate'], { 'before stop_cmd source': () => ({ fail: isAlive(pid) }) }), 0);
});

scenario('one football works on a resource at a time', async (rig) => {
  const first = rig.football(['migrate', '--enable_migrate_waiting']);
  await printed(first, 'To go on');
  expect((await expectEnd(rig.football(['failover']), 1)).stderr).toContain('Another football is working on disk.img');
  expect(JSON.parse((await rig.football(['status', '--json'])).stdout).running).toBe(true);
});

scenario('with the workload down, whatever does not bring it up is critical', async (rig) => {
  await expectEnd(rig.football(['migrate'], { 'after verify target': 'kill' }), 'SIGKILL');
  const { stdout, stderr } = await expectEnd(rig.football(['replicate']), 199);
  expect(stdout).toMatch(/^SCREENER_CRITICAL=1$/m);
  expect(stderr).toContain('End it with "football migrate"');
  await expectEnd(rig.football(['migrate', '--engine=local']), 199);
});

scenario('an engine that reports another role than it should has not switched', async (rig) => {
  const roles = (from, to) => ({ 'before status target': () => ({ result: { from, to } }) });
  expect((await expectEnd(rig.football(['migrate'], roles('primary', 'primary')), 198)).stderr).toContain('is one too');
  await expectEnd(rig.football(['migrate']), 0);
  const { stderr } = await expectEnd(rig.football(['migrate'], roles('copy', 'splendid')), 1);
  expect(stderr).toContain('should be the primary, but is splendid');
});

scenario('a target that has lost its data since it started is not carried back', async (rig) => {
  const lose = () => {
    rmSync(`${rig.subject.target}/disk.img`);
    return { fail: 'injected' };
  };
  const football = rig.football(['migrate'], { 'before health_cmd target': lose });
  expect((await expectEnd(football, 199)).stderr).toContain('should be the primary, but is absent');
  expect(football.points).not.toContain('before finalSync source');
});

scenario('a started target that cannot be stopped stays primary; one that never started need not stop', async (rig) => {
  const unstarted = { 'before start_cmd target': 'fail', 'before stop_cmd target': 'fail' };
  await expectEnd(rig.football(['migrate'], unstarted), 198);
  await rig.expectServing('source');
  await expectEnd(
    rig.football(['migrate'], { 'before health_cmd target': 'fail', 'before stop_cmd target': 'fail' }),
    199,
  );
  await rig.expectServing('target');
});

scenario('Ctrl-Z does not suspend the downtime', async (rig) => {
  const suspend = (football) => void football.child.kill('SIGTSTP');
  await expectEnd(rig.football(['migrate'], { 'before verify target': suspend }), 0);
});
