import { errorMessage } from '../../system/errors';
import type { EngineContext, Site, Tools } from '../context';
import { TransientError } from '../engine';
import { Kubectl } from './kubectl';
import { parseResource } from './names';
import { type KubeObject, ofKind } from './objects';
import { allIn, type Phase } from './replication';
import { SavedFile } from './saved';
import type { KubernetesTable } from './variables';

/** What all steps of one migration share. */
export class Job {
  readonly namespace: string;
  readonly claim: string;
  readonly saved: SavedFile;
  /** The site that was to be left and did not answer the last `status`. Asking it again would only add downtime. */
  silentSite: string | undefined;

  constructor(readonly context: EngineContext<KubernetesTable>) {
    ({ namespace: this.namespace, claim: this.claim } = parseResource(context.resource));
    this.saved = new SavedFile(context, this.namespace, this.claim);
  }

  on(site: Site): Kubectl {
    return new Kubectl(this.context, site, this.namespace);
  }

  /** All in the namespace that bears on a migration. */
  look(site: Site): Promise<KubeObject[]> {
    return this.on(site).list('PersistentVolumeClaim', 'VolumeReplication', 'Deployment', 'StatefulSet', 'Pod');
  }

  /** A dry run also gets those that it would have created, so that it can print what it would do with them. */
  async replications(site: Site): Promise<KubeObject[]> {
    const found = await this.on(site).list('VolumeReplication');
    return this.context.dryRun ? [...found, ...ofKind(this.saved.get().objects, 'VolumeReplication')] : found;
  }

  /** Claims that switch together are one migration, whichever of them a football was given. */
  async lock(claims: readonly string[]): Promise<void> {
    for (const claim of claims) await this.context.lock(`the claim ${this.namespace}/${claim}`);
  }

  waitForPhase(what: string, site: Site, phases: readonly Phase[], seconds?: number): Promise<void> {
    const { claims } = this.saved.get();
    return waitPatiently(this.context, what, async () => allIn(phases, await this.replications(site), claims), seconds);
  }

  /** For what is desirable but must not keep the service down. A failure becomes a warning with its consequence. */
  async attempt(action: (seconds: number) => Promise<void>, consequence: string): Promise<void> {
    try {
      await action(this.context.values.kube_grace_timeout);
    } catch (error) {
      this.context.signal.throwIfAborted();
      this.context.warn(`${errorMessage(error)} ${consequence}`);
    }
  }
}

/** A wait that outlasts a short silence of the API server. */
export function waitPatiently(
  tools: Pick<Tools, 'waitFor'>,
  what: string,
  probe: () => Promise<boolean | string>,
  seconds?: number,
): Promise<void> {
  return tools.waitFor(what, () => unlessSilent(probe(), (error) => error.message), seconds);
}

/** The result, or what `instead` makes of a site that does not answer. */
export async function unlessSilent<T, U>(result: Promise<T>, instead: (error: Error) => U): Promise<T | U> {
  try {
    return await result;
  } catch (error) {
    if (error instanceof TransientError) return instead(error);
    throw error;
  }
}
