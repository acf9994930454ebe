import { describeWith } from '../../support/commands';
import { expectEnd } from '../../support/conformance';
import { Refusal } from '../../support/kube/cluster';
import { startShop, whenAsked } from '../../support/kube/shop';
import { until } from '../../support/until';

/** Short enough for a test that waits it out, and long enough for the stand-in's other answers on a busy machine. */
const IMPATIENT = { wait_timeout: '2', kube_grace_timeout: '2' };

function expectServing(shop, cluster) {
  const other = cluster === shop.east ? shop.west : shop.east;
  expect([shop.running(cluster), shop.running(other), shop.primaries()]).toEqual([2, 0, [cluster.name]]);
  expect([shop.violations, shop.image.resyncs, shop.image.forcedPromotions]).toEqual([[], 0, 0]);
}

describeWith('kubectl')('a cut-over', () => {
  test.concurrent('takes no status of an older generation for success', async () => {
    const shop = await startShop();
    const { east, west } = shop;
    // Each operator falls silent and leaves behind the very status that is waited for, one generation too old.
    const leaveStale = (cluster, state, conditions) => () => {
      cluster.operator.paused = true;
      const { metadata, status } = shop.replication(cluster);
      const observedGeneration = metadata.generation;
      status.state = state;
      status.conditions = Object.entries(conditions).map(([type, status]) => ({ type, status, observedGeneration }));
    };
    const done = { Completed: 'True', Degraded: 'False', Resyncing: 'False' };
    whenAsked(east, 'secondary', leaveStale(east, 'Secondary', done));
    whenAsked(west, 'primary', leaveStale(west, 'Primary', done));

    const migration = shop.run('migrate');
    await until(() => /reach west: data \(the operator has not answered "secondary"/.test(migration.output()));
    expect(shop.asked(west)).toEqual(['secondary']);
    east.operator.paused = false;

    await until(() => /west to be primary: data \(the operator has not answered "primary"/.test(migration.output()));
    expect(shop.replicas(west)).toEqual({});
    shop.replication(west).status.state = 'Secondary';
    west.operator.paused = false;
    await expectEnd(migration, 0);
    expectServing(shop, west);
  });

  test.concurrent('sits out a passing split-brain report without a resync, even with autoResync on', async () => {
    const shop = await startShop();
    const { east, west } = shop;
    west.operator.splitBrainReports = Infinity;
    whenAsked(east, 'secondary', () => Object.assign(east.operator, { splitBrainReports: Infinity }));
    const migration = shop.run('migrate');
    await until(() => shop.replication(west)?.status?.message.includes('split-brain'));
    expect((await shop.run('status')).stdout).toMatch(/west: secondary.*split-brain/s);
    expect(shop.replicas(east)).toEqual({ web: 2 });
    east.patch(shop.replication(east), { spec: { autoResync: true } });
    west.operator.splitBrainReports = 0;

    await until(() => /reach west: data .*split-brain/.test(migration.output()));
    east.operator.splitBrainReports = 0;
    await expectEnd(migration, 0);
    expect([...shop.asked(east), ...shop.asked(west)]).not.toContain('resync');
    expectServing(shop, west);
  });

  test.concurrent('does not promote while the source is Secondary but Degraded, and rolls back', async () => {
    const shop = await startShop();
    whenAsked(shop.east, 'secondary', () => Object.assign(shop.image, { stalled: true }));
    const { stderr } = await expectEnd(shop.run('migrate', IMPATIENT), 198);
    expect(stderr).toMatch(/Gave up .* the last writes on east to reach west.*Rolled back/);
    expect(shop.asked(shop.west)).toEqual(['secondary']);
    expectServing(shop, shop.east);
  });

  test.concurrent('demotes nothing under a pod that is still terminating', async () => {
    const shop = await startShop();
    shop.east.pods.stuck = true;
    const migration = shop.run('migrate', IMPATIENT);
    await until(() => migration.output().includes('Rolling back'));
    shop.east.pods.stuck = false;
    expect((await expectEnd(migration, 198)).stderr).toMatch(/pods on east to be gone: Pod web-0, Pod web-1/);
    expect(shop.asked(shop.east)).toEqual(['primary']);
    expectServing(shop, shop.east);
  });

  test.concurrent('rolls back from a promotion that ends Degraded', async () => {
    const shop = await startShop();
    shop.west.operator.fails.primary = 'rados: ret=-108';
    expect((await expectEnd(shop.run('migrate', IMPATIENT), 198)).stderr).toContain('rados: ret=-108');
    expect(shop.asked(shop.west)).toEqual(['secondary', 'primary', 'secondary']);
    expectServing(shop, shop.east);
  });

  test.concurrent('carries the writes back from pods that never get ready, and restores the count', async () => {
    const shop = await startShop();
    shop.west.pods.crashing = true;
    expect((await expectEnd(shop.run('migrate', IMPATIENT), 198)).stderr).toContain('web has 0 of 2 replicas ready');
    expect([shop.replicas(shop.east), shop.replicas(shop.west)]).toEqual([{ web: 2 }, { web: 0 }]);
    expect(shop.image.copies.east.lines).toContain('web-1 left west');
    expectServing(shop, shop.east);
  });

  test.concurrent('rolls back without the target when that vanishes before its promotion', async () => {
    const shop = await startShop();
    whenAsked(shop.east, 'secondary', () => Object.assign(shop.west, { down: true }));
    await expectEnd(shop.run('migrate', IMPATIENT), 198);
    expectServing(shop, shop.east);
  });

  test.concurrent('leaves the source demoted when it cannot learn whether the target was promoted', async () => {
    const shop = await startShop();
    whenAsked(shop.west, 'primary', () => Object.assign(shop.west.operator, { paused: true }));
    await expectEnd(shop.run('migrate', IMPATIENT), 199);
    expect([shop.asked(shop.east), shop.running(shop.east)]).toEqual([['primary', 'secondary'], 0]);
    shop.west.operator.paused = false;
    await expectEnd(shop.run('migrate'), 0);
    expectServing(shop, shop.west);
  });

  test.concurrent('does not promote the source again when someone else has promoted the target', async () => {
    const shop = await startShop();
    const { east, west } = shop;
    whenAsked(east, 'secondary', () => west.patch(shop.replication(west), { spec: { replicationState: 'primary' } }));
    expect((await expectEnd(shop.run('migrate', IMPATIENT), 199)).stderr).toContain('Someone else has promoted west');
    expect(shop.primaries()).toEqual(['west']);
  });

  test.concurrent('is followed by a cleanup that keeps a changed source, and survives a fault in its middle', async () => {
    const shop = await startShop();
    const { east, west } = shop;
    await expectEnd(shop.run('migrate'), 0);
    shop.replication(east).metadata.generation += 2;
    await until(() => shop.replication(east).status.observedGeneration === 4);
    expect((await expectEnd(shop.run('migrate_cleanup'), 1)).stderr).toContain(
      'changed since the copies were verified',
    );

    shop.replication(east).metadata.generation -= 2;
    await until(() => shop.replication(east).status.observedGeneration === 2);
    west.onChange = () => {
      throw new Refusal(500, 'InternalError', 'a webhook failed');
    };
    await expectEnd(shop.run('migrate_cleanup'), 1);
    expect([east.list('PersistentVolume'), Object.keys(shop.image.copies)]).toEqual([[], ['east', 'west']]);
    west.onChange = () => {};
    await expectEnd(shop.run('migrate_cleanup'), 0);
    expect(Object.keys(shop.image.copies)).toEqual(['west']);
    expectServing(shop, west);
  });
});
