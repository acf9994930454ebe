import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, truncateSync } from 'node:fs';
import { describeWith, exec, findTool, footballBin } from '../../support/commands';
import { describeConformance, expectEnd, withRig } from '../../support/conformance';
import { RESOURCE_SIZE, startMarsCluster } from '../../support/mars/cluster';
import { until } from '../../support/until';

describeWith(
  'sshd',
  'ssh',
  'blkid',
  'mkswap',
  'flock',
)('the mars engine', () => {
  let starting;
  const cluster = () => (starting ??= startMarsCluster());
  const create = async () => (await cluster()).createResource();
  afterAll(async () => (await starting)?.stop());

  const scenario = (name, run) =>
    test.concurrent(name, async () => {
      const mars = await create();
      await withRig('mars', mars, (rig) => run(rig, mars));
    });

  describeConformance('mars', { engine: 'mars', create });

  scenario('joins, hands over with one command on the new host, leaves, and names the old disk', async (rig, mars) => {
    const { stdout } = await expectEnd(rig.football(['migrate', '--cleanup']), 0);
    expect(mars.calls()).toEqual([
      'beta join-resource',
      'alpha wait-umount',
      'beta primary',
      'alpha down',
      'alpha leave-resource',
    ]);
    expect(stdout).toContain(`Its disk ${mars.device('source')} is yours to remove`);
    expect(stdout).toMatch(/^SCREENER_INFO=\d+%/m);
    expect(existsSync(mars.device('source'))).toBe(true);
  });

  scenario('never switches to a replica that is synced to 100 % but OutDated', async (rig, mars) => {
    const stick = { 'after prepare target': () => mars.set('target', 'stuck') };
    const waiting = rig.football(['migrate'], stick);
    await until(() => waiting.points.filter((point) => point === 'after catchUp target').length > 4);
    const { stdout } = await rig.football(['status']);
    expect(stdout).toContain('beta: OutDated[FR], Replaying');
    waiting.child.kill('SIGINT');
    expect((await expectEnd(waiting, 190)).stdout).not.toContain('SCREENER_CRITICAL');

    // It falls behind only with the workload's last write.
    mars.unset('target', 'stuck');
    const late = { 'before stop_cmd source': () => mars.set('target', 'stuck') };
    const { stderr } = await expectEnd(rig.football(['migrate', '--mars_timeout=1'], late), 198);
    expect(stderr).toContain('to be UpToDate on beta: OutDated[FR]');
    expect(mars.calls()).not.toContain('beta primary');
    await rig.expectServing('source');
  });

  scenario('rolls back when stop_cmd leaves the device open', async (rig, mars) => {
    const script = { 'after stop_cmd source': () => mars.set('source', 'open') };
    expect((await expectEnd(rig.football(['migrate'], script), 198)).stderr).toContain('stop_cmd must unmount it');
    await rig.expectServing('source');
  });

  scenario('a rollback waits for a marsadm that outlives its ssh', async (rig, mars) => {
    const football = rig.football(['migrate'], { 'before switchOver target': () => mars.set('target', 'hold') });
    await until(() => mars.calls().includes('beta primary'));
    football.child.kill('SIGINT');
    await until(() => football.points.includes('before undoSwitch target'));
    mars.unset('target', 'hold');
    await expectEnd(football, 198);
    expect(mars.calls().slice(-2)).toEqual(['beta primary', 'alpha primary']);
    await rig.expectServing('source');
  });

  for (const [replicas, rebuilt] of [
    [2, ['alpha invalidate']],
    [3, ['alpha down', 'alpha leave-resource', 'alpha join-resource']],
  ]) {
    scenario(`forced failover, resync and failback among ${replicas} replicas`, async (rig, mars) => {
      if (replicas === 3) mars.addMember('gamma');
      await expectEnd(rig.football(['replicate']), 0);
      await rig.workload.stop('source');
      mars.set('source', 'cut-off');
      const gone = mars.without('source');
      await expectEnd(rig.football(['failover', gone, '--retries=0']), 1);
      rig.workload.acknowledged.length = 0;
      const { stdout } = await expectEnd(rig.football(['failover', '--force', gone]), 0);
      expect(stdout).toMatch(/What may be lost: .*every write since beta last heard from alpha 42s ago/);

      mars.unset('source', 'cut-off');
      expect((await expectEnd(rig.football(['failback']), 1)).stderr).toContain('football resync');
      const status = JSON.parse((await expectEnd(rig.football(['status', '--json']), 0)).stdout);
      expect(status).toMatchObject({ source: { role: 'diverged' }, target: { role: 'primary' }, diverged: true });
      await expectEnd(rig.football(['resync']), 0);
      expect(mars.calls().slice(-rebuilt.length)).toEqual(rebuilt);
      await expectEnd(rig.football(['failback']), 0);
      await rig.expectServing('source');
    });
  }

  scenario('a target that dies as it starts is left by failback --force', async (rig, mars) => {
    await expectEnd(rig.football(['migrate'], { 'before start_cmd target': 'kill' }), 'SIGKILL');
    mars.set('target', 'cut-off');
    await expectEnd(rig.football(['failback', '--force']), 199);
    await expectEnd(rig.football(['migrate', mars.without('target')]), 199);
    await expectEnd(rig.football(['failback', '--force', mars.without('target')]), 0);
    mars.unset('target', 'is-primary');
    await rig.expectServing('source');
  });

  scenario('--force is not used on a source that answers', async (rig, mars) => {
    await expectEnd(rig.football(['failover', '--force']), 0);
    expect(mars.calls()).toEqual(['beta join-resource', 'alpha wait-umount', 'beta primary']);
    await rig.expectServing('target');
  });

  scenario('overwrites a device that holds data only when told to', async (rig, mars) => {
    execFileSync(findTool('mkswap'), [mars.device('target')], { stdio: 'ignore' });
    const before = readFileSync(mars.device('target'));
    expect((await expectEnd(rig.football(['migrate']), 1)).stderr).toContain(
      'holds swap, which joining would overwrite',
    );
    expect(readFileSync(mars.device('target')).equals(before)).toBe(true);
    await expectEnd(rig.football(['migrate_prepare', '--mars_overwrite']), 0);
    expect(mars.calls()).toEqual(['beta join-resource']);
  });

  const say = (view, answer) => (mars) => mars.set('source', `say-${view}`, answer);
  test.concurrent.each([
    ['a small device', (mars) => truncateSync(mars.device('target'), RESOURCE_SIZE - 512), 1, '512 B too small'],
    ['a missing device', (mars) => rmSync(mars.device('target')), 1, 'is no usable block device'],
    ['no device', (mars) => ({ sites: mars.env.sites.replace(/device_dir=\S+/g, '') }), 191, 'no device is named'],
    ['a source that is not primary', say('is-primary', '0'), 1, 'is not primary on alpha'],
    ['a split brain', say('is-split-brain', '1'), 1, 'is in a split brain'],
    ['a disk error', say('diskstate', 'DISK_ERROR=-5 UpToDate'), 1, 'is DISK_ERROR=-5 UpToDate'],
    ['an unknown state', say('diskstate', 'Splendid'), 1, 'answers "Splendid", which is not understood'],
    ['a host of another cluster', () => ({ target: 'stranger' }), 1, 'stranger is not in the cluster of alpha'],
    ['a host that is down', (mars) => ({ sites: mars.without('target').slice(8) }), 1, 'Cannot reach closed'],
    ['an unknown resource', () => ({ resource: 'nothing' }), 1, 'alpha is no member of nothing'],
    ['the resource "all"', () => ({ resource: 'all' }), 191, 'unlike "all"'],
    ['a resource that means --force', () => ({ resource: 'force-x' }), 191, 'unlike "force-x"'],
  ])('refuses %s, and changes nothing', async (_, spoil, status, text) => {
    const mars = await create();
    const { resource = mars.resource, target = 'beta', ...env } = spoil(mars) ?? {};
    const logdir = `${mars.device('source')}.logs`;
    const words = ['migrate', resource, target, '--source=alpha', '--retries=0', `--football_logdir=${logdir}`];
    const result = await expectEnd(exec(footballBin, words, { env: { ...process.env, ...mars.env, ...env } }), status);
    expect(result.stderr).toContain(text);
    expect([mars.calls(), existsSync(logdir)]).toEqual([[], false]);
  });
});
