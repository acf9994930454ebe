import { asPath } from '../../config/variable';
import { UsageError, UserError } from '../../system/errors';
import { quoteWords } from '../../system/shell';
import { didYouMean } from '../../system/suggest';
import type { Site, Tools } from '../context';
import { TransientError } from '../engine';
import { type KubeObject, type Pointer, title } from './objects';
import type { KubernetesTable } from './variables';

export const REPLICATION_GROUP = 'replication.storage.openshift.io';

/** Full names, because another API group may have a resource of the same short name. */
const RESOURCES = {
  Namespace: 'namespaces',
  PersistentVolume: 'persistentvolumes',
  PersistentVolumeClaim: 'persistentvolumeclaims',
  Pod: 'pods',
  Secret: 'secrets',
  ConfigMap: 'configmaps',
  ServiceAccount: 'serviceaccounts',
  Deployment: 'deployments.apps',
  StatefulSet: 'statefulsets.apps',
  StorageClass: 'storageclasses.storage.k8s.io',
  VolumeReplication: `volumereplications.${REPLICATION_GROUP}`,
  VolumeReplicationClass: `volumereplicationclasses.${REPLICATION_GROUP}`,
  CephBlockPool: 'cephblockpools.ceph.rook.io',
  CephRBDMirror: 'cephrbdmirrors.ceph.rook.io',
} as const;

const CLUSTER_WIDE = ['Namespace', 'PersistentVolume', 'StorageClass', 'VolumeReplicationClass'];

export type Kind = keyof typeof RESOURCES;

export interface Permission {
  verb: 'create' | 'patch' | 'delete';
  kind: string;
  subresource?: 'scale';
}

export class ForbiddenError extends UserError {}

const NO_ANSWER =
  /was refused|connection (refused|reset)|Unable to connect|no route to host|no such host|broken pipe|\bEOF\b|timeout|timed out|deadline exceeded|ServiceUnavailable|TooManyRequests|unable to handle the request|an error on the server|closed (idle|network) connection/i;

/**
 * One namespace of one cluster. It keeps to commands and flags that kubectl has had since 1.20, and to none that
 * downloads the cluster's schema. Objects go in through stdin, so they are in no log and on no command line.
 */
export class Kubectl {
  constructor(
    private readonly tools: Tools<KubernetesTable>,
    readonly site: Site,
    private readonly namespace: string,
  ) {}

  get name(): string {
    return this.site.name;
  }

  async list(...kinds: Kind[]): Promise<KubeObject[]> {
    return this.parse(await this.call('read', ['get', kinds.map(resourceOf).join(','), '--output=json']));
  }

  /** Those of the objects that exist. */
  async find(objects: readonly Pointer[]): Promise<KubeObject[]> {
    if (objects.length === 0) return [];
    const text = await this.call('read', ['get', ...paths(objects), '--ignore-not-found', '--output=json']);
    return text.trim() === '' ? [] : this.parse(text);
  }

  async create(objects: readonly KubeObject[]): Promise<void> {
    if (objects.length === 0) return;
    await this.call('change', CREATE, asList(objects), objects.map(title).join(', '));
  }

  async patch(objects: readonly Pointer[], patch: object): Promise<void> {
    if (objects.length === 0) return;
    await this.call('change', ['patch', ...paths(objects), '--type=merge', `--patch=${JSON.stringify(patch)}`]);
  }

  async scale(workloads: readonly Pointer[], replicas: number): Promise<void> {
    if (workloads.length > 0) await this.call('change', ['scale', ...paths(workloads), `--replicas=${replicas}`]);
  }

  /** Asks for the deletion. Finalizers may keep the objects for a while. */
  async delete(objects: readonly Pointer[]): Promise<void> {
    if (objects.length > 0)
      await this.call('change', ['delete', ...paths(objects), '--ignore-not-found', '--wait=false']);
  }

  /** Those of the permissions that the user lacks, such as `patch deployments.apps/scale`. One call asks for all. */
  async denied(permissions: readonly Permission[]): Promise<string[]> {
    const wanted = new Map(permissions.map((each) => [describePermission(each), each]));
    const reviews = [...wanted.values()].map(({ verb, kind, subresource }) => {
      const [resource, ...group] = resourceOf(kind).split('.');
      const namespace = CLUSTER_WIDE.includes(kind) ? undefined : this.namespace;
      const resourceAttributes = { verb, resource, subresource, namespace, group: group.join('.') };
      return { apiVersion: 'authorization.k8s.io/v1', kind: 'SelfSubjectAccessReview', spec: { resourceAttributes } };
    });
    const answers = await this.call('read', [...CREATE, '--output=jsonpath={.status.allowed}{" "}'], asList(reviews));
    const allowed = answers.split(' ');
    return [...wanted.keys()].filter((_, index) => allowed[index] !== 'true');
  }

  private async call(mode: 'read' | 'change', words: string[], input?: string, about?: string): Promise<string> {
    const { context = this.name } = this.site.settings;
    const argv = [...this.program(), `--context=${context}`, `--namespace=${this.namespace}`, ...words];
    const label = quoteWords(argv) + (about ? ` # ${about}` : '');
    // A user's kuberc could make "delete" interactive, or change the defaults of other commands.
    const options = { input, label, accept: 'any', env: { KUBERC: 'off' } } as const;
    const { status, stdout, stderr } = await this.tools.run[mode]([...argv, '--request-timeout=30s'], options);
    if (status === 0) return stdout;
    throw await this.explain(stderr, context, words[0]);
  }

  private program(): string[] {
    const { kubeconfig } = this.site.settings;
    return [this.tools.values.kube_kubectl, ...(kubeconfig ? [`--kubeconfig=${asPath(kubeconfig)}`] : [])];
  }

  private async explain(stderr: string, context: string, command: string | undefined): Promise<Error> {
    const lines = stderr.trim().split('\n');
    // Newer releases log each failed attempt at discovery before they give their own verdict.
    const said = (lines.filter((line) => !/^[EWI]\d{4} /.test(line)).join(' ') || lines.join(' ')).slice(0, 600);
    if (/context (was not found|".*" does not exist)/.test(said)) {
      const { stdout } = await this.tools.run.read([...this.program(), 'config', 'get-contexts', '--output=name']);
      return new UsageError(`kubectl knows no context "${context}".${didYouMean(context, stdout.split('\n'))}`);
    }
    if (/must be logged in|provide credentials|getting credentials/.test(stderr)) {
      return new UserError(
        `${this.name} does not accept your login; its token may have expired. Log in again: ${said}`,
      );
    }
    if (/\(Forbidden\)/.test(said)) return new ForbiddenError(`${this.name} denies a permission: ${said}`);
    const missing = /doesn't have a resource type "(\w+)"/.exec(said)?.[1];
    if (NO_ANSWER.test(missing ? stderr : said) && !/x509:|\((Invalid|AlreadyExists|NotFound)\)/.test(said)) {
      return new TransientError(`${this.name} does not answer: ${said}`);
    }
    if (missing) {
      const product = missing.startsWith('ceph') ? 'Rook' : 'the CRDs and the controller of csi-addons';
      return new UserError(`${this.name} has no resource type "${missing}". Install ${product} there.`);
    }
    return new UserError(`kubectl ${command} failed on ${this.name}: ${said}`);
  }

  private parse(text: string): KubeObject[] {
    try {
      const answer = JSON.parse(text);
      const objects: KubeObject[] = answer.kind.endsWith('List') ? answer.items : [answer];
      if (objects.every(({ kind, metadata }) => kind && metadata.name)) return objects;
    } catch {
      // The parser's message would quote the text, which may be a secret.
    }
    throw new UserError(`kubectl gave something other than Kubernetes objects for ${this.name}.`);
  }
}

const CREATE = ['create', '--validate=false', '--filename=-'];

export function pointer(kind: Kind, name: string): Pointer {
  return { kind, metadata: { name } };
}

function resourceOf(kind: string): string {
  return RESOURCES[kind as Kind];
}

function paths(objects: readonly Pointer[]): string[] {
  return [...new Set(objects.map(({ kind, metadata }) => `${resourceOf(kind)}/${metadata.name}`))];
}

function asList(items: readonly object[]): string {
  return JSON.stringify({ apiVersion: 'v1', kind: 'List', items });
}

function describePermission({ verb, kind, subresource }: Permission): string {
  return `${verb} ${resourceOf(kind)}${subresource ? `/${subresource}` : ''}`;
}
