import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeWith } from '../../support/commands';
import { expectEnd } from '../../support/conformance';
import { bootstrapToken } from '../../support/kube/controllers';
import { startShop } from '../../support/kube/shop';
import { startProvider, TOKEN } from '../../support/provider';

const poolOf = (cluster) => cluster.find('CephBlockPool', 'replicapool', 'rook-ceph');
const peersOf = (cluster) =>
  poolOf(cluster).spec.mirroring.peers.secretNames.map((name) => cluster.find('Secret', name));
const pool = (spec) => ({ kind: 'CephBlockPool', metadata: { name: 'replicapool', namespace: 'rook-ceph' }, spec });

describeWith('kubectl', 'openssl')('football setup', () => {
  test.concurrent('peers two Rook sites once, keeps what is there, and shows no token', async () => {
    const { east, west, football } = await startShop();
    east.create(pool({ replicated: { size: 5 } }));
    expect((await expectEnd(football('setup east west --dry-run'), 0)).stderr).toContain('# CephRBDMirror');
    expect([east.changes, west.changes]).toEqual([[], []]);

    const { stdout, stderr } = await expectEnd(football('setup east west --verbose --kube_pool_size=2'), 0);
    for (const [cluster, peer, size] of [
      [east, west, 5],
      [west, east, 2],
    ]) {
      const token = bootstrapToken(peer);
      expect(poolOf(cluster).spec).toMatchObject({ replicated: { size }, mirroring: { enabled: true, mode: 'image' } });
      expect(peersOf(cluster).map(({ data }) => data)).toEqual([{ token: btoa(token), pool: btoa('replicapool') }]);
      expect(cluster.list('CephRBDMirror').map(({ spec }) => spec)).toEqual([{ count: 1 }]);
      for (const secret of [token, btoa(token)]) expect(stdout + stderr).not.toContain(secret);
      cluster.changes.length = 0;
    }

    // Only the outdated token is replaced.
    peersOf(west)[0].data.token = btoa('outdated');
    await expectEnd(football('setup west east'), 0);
    expect(east.changes).toEqual([]);
    expect(peersOf(west).map(({ data }) => atob(data.token))).toEqual([bootstrapToken(east)]);
  });

  test.concurrent('changes neither site when one lacks Rook, or mirrors the whole pool', async () => {
    const [first, second] = [await startShop(), await startShop()];
    first.west.missingGroups.push('ceph.rook.io');
    expect((await expectEnd(first.football('setup east west'), 1)).stderr).toContain('Install Rook there');
    second.west.create(pool({ mirroring: { enabled: true, mode: 'pool' } }));
    expect((await expectEnd(second.football('setup east west'), 1)).stderr).toContain('must be image, but is pool');
    expect([first.east.changes, second.east.changes]).toEqual([[], []]);
  });

  test.concurrent('onboards a site that names a provider, before it touches a cluster', async () => {
    const { east, west, home, env, football } = await startShop();
    const provider = await startProvider();
    const tokenFile = join(home, 'token');
    writeFileSync(tokenFile, TOKEN);
    const named = `${env.sites} provider=${provider.address} provider_ca=${provider.ca} provider_token_file=${tokenFile}`;
    const setup = (capacity) => football('setup east west', { sites: `${named} provider_capacity=${capacity}` });

    expect((await expectEnd(setup('lots'), 191)).stderr).toContain('must be a Kubernetes quantity');
    provider.tokens = [];
    expect((await expectEnd(setup('2Ti'), 1)).stderr).toContain('has expired');
    expect([east.changes, west.changes]).toEqual([[], []]);

    provider.tokens = [TOKEN];
    expect((await expectEnd(setup('2Ti'), 0)).stderr).not.toContain(TOKEN);
    expect([...provider.consumers.values()]).toMatchObject([{ capacity: '2Ti' }]);
    expect(existsSync(join(env.football_logdir, 'providers/west/connection.json'))).toBe(true);
    expect(poolOf(west).status.mirroringStatus.summary.daemon_health).toBe('OK');
  });
});
