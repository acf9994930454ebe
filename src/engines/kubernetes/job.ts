import { errorMessage } from '../../system/errors';
import type { EngineContext, Site, Tools } from '../context';
import { TransientError } from '../engine';
import { Kubectl } from './kubectl';
import { parseResource } from './names';
import type { KubeObject } from './objects';
import { allIn, type Phase } from './replication';
import { SavedFile } from './saved';
import type { KubernetesTable } from './variables';

/** What all steps of one migration share. */
export class Job {
  readonly namespace: string;
  readonly claim: string;
  readonly saved: SavedFile;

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

  replications(site: Site): Promise<KubeObject[]> {
    return this.on(site).list('VolumeReplication');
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
