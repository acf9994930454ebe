import type { KubeObject } from './objects';

/** What controllers note on an object. On another cluster, `bind-completed` alone would make a claim `Lost`. */
const SERVER_ANNOTATION =
  /^(pv\.kubernetes\.io\/(bind-completed|bound-by-controller)|volume\.(beta\.)?kubernetes\.io\/(selected-node|storage-provisioner)|deployment\.kubernetes\.io\/|kubectl\.kubernetes\.io\/last-applied|replication\.storage\.openshift\.io\/|storageclass\.(beta\.)?kubernetes\.io\/is-default-class)/;

/** A copy that another cluster will take as new: no status, no `claimRef`, and none of the server's own fields. */
export function portable<T extends KubeObject>(object: T): T {
  const copy: T & { status?: unknown; spec?: Record<string, unknown> } = structuredClone(object);
  const { name, namespace, labels, annotations = {} } = copy.metadata;
  const kept = Object.entries(annotations).filter(([key]) => !SERVER_ANNOTATION.test(key));
  copy.metadata = {
    name,
    ...(namespace && { namespace }),
    ...(labels && { labels }),
    ...(kept.length > 0 && { annotations: Object.fromEntries(kept) }),
  };
  delete copy.status;
  if (copy.kind === 'PersistentVolume') delete copy.spec?.['claimRef'];
  if (copy.kind === 'PersistentVolumeClaim') {
    // The snapshot or claim that it was once filled from is not on the other cluster.
    delete copy.spec?.['dataSource'];
    delete copy.spec?.['dataSourceRef'];
  }
  return copy;
}
