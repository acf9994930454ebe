import { readFileSync, writeFileSync } from 'node:fs';
import { describeWith } from '../../support/commands';
import { expectEnd } from '../../support/conformance';
import { REPLICATION } from '../../support/kube/cluster';
import { startShop } from '../../support/kube/shop';
import { kubectls, NAMESPACE, storageClass, workload } from '../../support/kube/sites';

const claim = (name, volumeName) => ({
  kind: 'PersistentVolumeClaim',
  metadata: { name, namespace: NAMESPACE },
  spec: { volumeName },
});

/** How kubectl words these differs by release. `arrange` may give another command line. */
const BY_KUBECTL = [
  [
    'an unknown context',
    191,
    /no context "wset". Did you mean "west"/,
    () => 'shop/data wset --engine=kubernetes --sites=',
  ],
  [
    'an expired login',
    1,
    /west does not accept your login.*expired/,
    ({ west }) => void Object.assign(west, { loginExpired: true }),
  ],
  [
    'missing CRDs',
    1,
    /west has no resource type "volumereplications".*csi-addons/,
    ({ west }) => void west.missingGroups.push(REPLICATION),
  ],
  ['a silent cluster', 1, /west does not answer/, ({ west }) => void Object.assign(west, { down: true })],
  [
    'no right to list',
    1,
    /east denies a permission.*cannot list resource "pods"/,
    ({ east }) => void east.forbidden.push('list pods'),
  ],
  [
    'no right to change',
    1,
    /On west you lack the permission to patch deployments.apps\/scale, create persistentvolumes\.$/m,
    ({ west }) => void west.forbidden.push('patch deployments/scale', 'create persistentvolumes'),
  ],
];

const BY_US = [
  ['an unknown claim', 191, /east has no claim shop\/dta. Did you mean "data"/, () => 'shop/dta west'],
  ['a resource that looks like an option', 191, /must be namespace\/pvc/, () => 'shop/--all west'],
  ['a bad schedule', 191, /kube_schedule must be/, () => 'shop/data west --kube_schedule=30s'],
  ['no kubectl', 1, /no-kubectl is not installed/, () => 'shop/data west --kube_kubectl=no-kubectl'],
  ['an unknown class', 1, /no VolumeReplicationClass gold/, () => 'shop/data west --kube_replication_class=gold'],
  [
    'a Delete policy on another claim of the workload',
    1,
    /pv-logs on east must be Retain, but is Delete.*kube_skip_claims/,
    (shop) => {
      shop.addClaim('logs', { policy: 'Delete' });
      shop.addWorkload(shop.east, 'Deployment', 'logger', 1, ['data', 'logs']);
    },
  ],
  [
    'a StatefulSet that deletes its claims',
    1,
    /StatefulSet db on east deletes its claims when it is scaled down/,
    (shop) => {
      const persistentVolumeClaimRetentionPolicy = { whenScaled: 'Delete' };
      shop.addWorkload(shop.east, 'StatefulSet', 'db', 1, ['data'], { persistentVolumeClaimRetentionPolicy });
    },
  ],
  [
    'a pod that nothing scales',
    1,
    /Pod backup on east uses one of the claims/,
    ({ east, web }) =>
      void east.create({
        kind: 'Pod',
        metadata: { name: 'backup', namespace: NAMESPACE },
        spec: web.spec.template.spec,
      }),
  ],
  ['no namespace', 1, /west has no namespace shop/, ({ west }) => west.remove(west.find('Namespace', NAMESPACE))],
  [
    'a storage class of another pool',
    1,
    /pool must be replicapool, but is ssd/,
    ({ west }) => void west.create(storageClass('ssd')),
  ],
  [
    'a foreign claim',
    1,
    /Claim data on west is another one/,
    ({ west }) => void west.create(claim('data', 'pv-theirs')),
  ],
  [
    'a workload that waits on the target',
    1,
    /Deployment web on west uses one of the claims/,
    ({ west }) => void west.create(workload('Deployment', 'web', 1, ['data'])),
  ],
  [
    'a workload whose settings are not on the target',
    1,
    /west lacks what the workload needs to start: ConfigMap settings\.$/m,
    ({ web, west }) => {
      west.create({ kind: 'Secret', metadata: { name: 'keys', namespace: NAMESPACE } });
      web.spec.template.spec.containers[0].envFrom = [
        { secretRef: { name: 'keys' } },
        { configMapRef: { name: 'settings' } },
        { configMapRef: { name: 'extras', optional: true } },
      ];
    },
  ],
  [
    'two contexts of one cluster',
    191,
    /east and west are the same cluster/,
    ({ kubeconfig }) =>
      writeFileSync(kubeconfig, readFileSync(kubeconfig, 'utf8').replace('"cluster":"west"', '"cluster":"east"')),
  ],
];

describeWith('kubectl')('the preflight', () => {
  const cases = [
    ...kubectls.flatMap((kubectl) => BY_KUBECTL.map(([name, ...rest]) => [`${name} (${kubectl})`, ...rest, kubectl])),
    ...BY_US.map((each) => [...each, kubectls[0]]),
  ];
  test.concurrent.each(cases)('refuses %s, and changes nothing', async (_, status, message, arrange, kube_kubectl) => {
    const shop = await startShop();
    const line = `migrate ${arrange(shop) ?? 'shop/data west'} --source=east --retries=0`;
    expect((await expectEnd(shop.football(line, { kube_kubectl }), status)).stderr).toMatch(message);
    expect([shop.east.changes, shop.west.changes, shop.replicas(shop.east).web]).toEqual([[], [], 2]);
    shop.close();
  });

  test.concurrent.each(kubectls)(
    'reports clusters that refuse connections as unreachable (%s)',
    async (kube_kubectl) => {
      const shop = await startShop();
      shop.close();
      expect((await shop.run('status', { kube_kubectl })).stdout).toMatch(/east: unreachable.*west: unreachable/s);
    },
  );

  test.concurrent('leaves a skipped claim behind when the target has its own', async () => {
    const shop = await startShop();
    shop.addClaim('cache', { policy: 'Delete', driver: 'local.csi.example.org' });
    shop.addWorkload(shop.east, 'Deployment', 'search', 1, ['data', 'cache']);
    expect((await expectEnd(shop.run('check --kube_skip_claims=cache'), 1)).stderr).toContain(
      'start: PersistentVolumeClaim cache',
    );
    shop.west.create(claim('cache', 'pv-of-west'));
    expect((await expectEnd(shop.run('check --kube_skip_claims=cache'), 0)).stderr).toContain('switch together: data.');
  });
});
