import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describeWith } from '../../support/commands';
import { expectEnd } from '../../support/conformance';
import { startShop, whenAsked } from '../../support/kube/shop';
import { kubectls, NAMESPACE } from '../../support/kube/sites';
import { until } from '../../support/until';

describeWith('kubectl')('the procedures', () => {
  test.concurrent.each(kubectls)('planned, there and back, with the last writes: %s', async (kube_kubectl) => {
    const { east, west, image, ...shop } = await startShop();
    const { stdout } = await expectEnd(shop.run('migrate --kube_schedule=2m', { kube_kubectl }), 0);
    expect(stdout).toContain('Workloads: Deployment web (2)');
    expect([shop.running(east), shop.running(west), shop.primaries()]).toEqual([0, 2, ['west']]);
    expect(image.copies.west.lines).toEqual(['first order', 'web-0 left east', 'web-1 left east']);

    const sent = Object.fromEntries(
      west.changes.filter(({ verb }) => verb === 'create').map((each) => [each.kind, each.body]),
    );
    expect(Object.keys(sent)).toEqual([
      ...['StorageClass', 'VolumeReplicationClass', 'PersistentVolume', 'PersistentVolumeClaim'],
      ...['VolumeReplication', 'Deployment'],
    ]);
    expect(sent.PersistentVolume.spec).not.toHaveProperty('claimRef');
    expect(sent.PersistentVolumeClaim.metadata).toEqual({ name: 'data', namespace: 'shop', labels: { tier: 'data' } });
    expect(sent.StorageClass.metadata).toEqual({ name: 'block' });
    expect(sent.VolumeReplicationClass.spec.parameters).toEqual({
      mirroringMode: 'snapshot',
      schedulingInterval: '2m',
      'replication.storage.openshift.io/replication-secret-name': 'provisioner',
      'replication.storage.openshift.io/replication-secret-namespace': 'rook-ceph',
    });

    west.patch(west.find('Deployment', 'web', NAMESPACE), { spec: { replicas: 3 } });
    await until(() => shop.running(west) === 3);
    await expectEnd(shop.run('failback', { kube_kubectl }), 0);
    expect([shop.replicas(east), shop.replicas(west), shop.running(east)]).toEqual([{ web: 3 }, { web: 0 }, 3]);
    expect(image.copies.east.lines).toEqual(image.copies.west.lines);
    expect(image.copies.east.lines).toContain('web-2 left west');
    expect([shop.violations, image.forcedPromotions, shop.primaries()]).toEqual([[], 0, ['east']]);
  });

  test.concurrent('disaster, from the saved objects alone; then resync, and back', async () => {
    const { east, west, image, ...shop } = await startShop();
    await expectEnd(shop.run('replicate'), 0);
    const folder = join(shop.env.football_logdir, 'kubernetes/shop');
    const [saved] = readdirSync(folder).map((name) => join(folder, name));
    expect(statSync(saved).mode & 0o777).toBe(0o600);
    expect(readFileSync(saved, 'utf8')).not.toMatch(/claimRef|resourceVersion|managedFields|"uid"|"status"|bind-/);

    east.down = true;
    image.write('east', 'never mirrored');
    west.objects = west.list('Namespace');
    const status = JSON.parse((await expectEnd(shop.run('status --json'), 0)).stdout);
    expect(JSON.stringify(status)).toMatch(/"unreachable".*"secondary"/);
    await expectEnd(shop.run('failover --retries=0'), 1);
    expect(west.objects).toHaveLength(2);

    const forced = await expectEnd(shop.run('failover --force'), 0);
    expect(forced.stdout + forced.stderr).toMatch(/What may be lost: .* at 20\d\d-/);
    expect([shop.running(west), image.copies.west.lines, image.forcedPromotions]).toEqual([2, ['first order'], 1]);
    image.write('west', 'order in the disaster');

    east.down = false;
    const early = await shop.run('failback');
    expect([early.status > 0, early.stderr]).toEqual([true, expect.stringContaining('resync')]);
    expect([image.resyncs, shop.running(west)]).toEqual([0, 2]);

    await expectEnd(shop.run('resync'), 0);
    expect([image.resyncs, shop.running(east), shop.running(west)]).toEqual([1, 0, 2]);
    expect(shop.asked(east)).toEqual(['primary', 'secondary', 'resync', 'secondary']);

    await expectEnd(shop.run('failback'), 0);
    expect([shop.running(east), shop.running(west), shop.primaries()]).toEqual([2, 0, ['east']]);
    expect(image.copies.east.lines).toEqual([
      'first order',
      'order in the disaster',
      'web-0 left west',
      'web-1 left west',
    ]);
    expect([shop.violations, image.forcedPromotions]).toEqual([[], 1]);
  });

  test.concurrent('a source whose storage is dead is scaled down before the target is forced', async () => {
    const { east, west, image, ...shop } = await startShop();
    await expectEnd(shop.run('replicate'), 0);
    Object.assign(image, { stalled: true, lastSync: new Date(Date.now() - 3600_000) });
    east.operator.fails.secondary = 'rados: connection timed out';
    let runningAtPromotion;
    whenAsked(west, 'primary', () => {
      runningAtPromotion = shop.running(east);
    });
    const forced = await expectEnd(shop.run('failover --force --release_timeout=0 --kube_grace_timeout=2'), 0);
    expect(forced.stdout + forced.stderr).toMatch(/connection timed out.*serves nobody/);
    expect([runningAtPromotion, shop.asked(east), shop.running(west)]).toEqual([0, ['primary', 'secondary'], 2]);
  });

  test.concurrent('a copy that was never whole is not forced', async () => {
    const { east, west, image, ...shop } = await startShop();
    Object.assign(image, { stalled: true });
    image.copies.west = { primary: false, lines: [], rebuilding: true };
    await expectEnd(shop.run('migrate_prepare'), 0);
    east.down = true;
    expect((await expectEnd(shop.run('failover --force'), 1)).stderr).toContain('not known to hold a whole copy');
    expect(shop.asked(west)).toEqual(['secondary']);
  });

  test.concurrent('the claims of one workload switch together, and are one migration', async () => {
    const { east, west, ...shop } = await startShop();
    const claims = ['data', 'tables-db-0', 'tables-db-1'];
    for (const claim of [...claims.slice(1), 'unrelated']) shop.addClaim(claim);
    shop.addWorkload(east, 'StatefulSet', 'db', 1, ['data'], {
      volumeClaimTemplates: [{ metadata: { name: 'tables' } }],
    });
    shop.addWorkload(east, 'Deployment', 'idle', 0, ['data']);
    shop.addWorkload(east, 'Deployment', 'other', 1, ['unrelated']);

    west.operator.paused = true;
    const migration = shop.run('migrate --cleanup');
    await until(() => west.list('VolumeReplication').length === 3);
    const rival = await expectEnd(shop.football('migrate shop/tables-db-0 west --source=east'), 1);
    expect(rival.stderr).toContain('Another football is working on the claim shop/data');
    west.operator.paused = false;
    await expectEnd(migration, 0);

    expect(shop.replicas(west)).toEqual({ web: 2, db: 1, idle: 0 });
    expect(shop.replicas(east)).toEqual({ web: 0, db: 0, idle: 0, other: 1 });
    expect(claims.map((claim) => Object.keys(shop.imageOf(claim).copies))).toEqual([['west'], ['west'], ['west']]);
    expect(shop.imageOf('tables-db-0').copies.west.lines).toEqual(['db-0 left east']);
    expect(east.list('PersistentVolumeClaim').map(({ metadata }) => metadata.name)).toEqual(['unrelated']);
    expect(shop.violations).toEqual([]);
  });
});
