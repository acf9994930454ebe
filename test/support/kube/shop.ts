import { exec, footballBin } from '../commands';
import { NAMESPACE, startSites } from './sites';

/** Two sites with the claim `shop/data` on `east`, used by two replicas of the Deployment `web`. */
export async function startShop() {
  const sites = await startSites();
  sites.addClaim('data');
  const web = sites.addWorkload(sites.east, 'Deployment', 'web', 2, ['data']);
  const image = sites.imageOf('data');
  image.write('east', 'first order');

  function football(line, env = {}) {
    const options = { env: { ...sites.env, ...env }, cwd: sites.home };
    return exec(process.execPath, [footballBin, ...line.split(' ')], options);
  }
  return Object.assign(sites, {
    web,
    image,
    football,
    /** Runs a verb for `shop/data` from `east` to `west`. */
    run: (words, env = {}) => football(`${words} shop/data west --source=east`, env),
    replication: (cluster, claim = 'data') => cluster.find('VolumeReplication', claim, NAMESPACE),
    /** The replica count of each workload, by name. */
    replicas: (cluster) =>
      Object.fromEntries(
        [...cluster.list('Deployment'), ...cluster.list('StatefulSet')].map((each) => [
          each.metadata.name,
          each.spec.replicas,
        ]),
      ),
    /** Every state that a client has asked the cluster's replications for, in order. */
    asked: (cluster) => cluster.changes.flatMap(({ body }) => body?.spec?.replicationState ?? []),
    primaries: () => Object.keys(image.copies).filter((site) => image.copies[site].primary),
  });
}

/** Runs `action` once, just before a client's patch asks the cluster for that state. */
export function whenAsked(cluster, state, action) {
  return new Promise((resolve) => {
    cluster.onChange = ({ verb, body }) => {
      if (verb !== 'patch' || body.spec?.replicationState !== state) return;
      cluster.onChange = () => {};
      resolve(action());
    };
  });
}
