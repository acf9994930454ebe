import type { EngineDefinition } from '../engine';
import { providerVariables } from '../provider/variables';
import { type KubernetesTable, kubernetesVariables } from './variables';

export const kubernetes: EngineDefinition<KubernetesTable> = {
  name: 'kubernetes',
  summary: 'A claim namespace/pvc and its workloads, between two kube contexts, by csi-addons volume replication.',
  abilities: ['failback', 'force', 'fence', 'resync'],
  // A provider is no engine, so its variables join football's here.
  variables: { ...kubernetesVariables, ...providerVariables },
  siteSettings: {
    context: "The kube context; by default the site's name.",
    kubeconfig: "The kubeconfig file; by default kubectl's own choice.",
  },
  load: () => import('./engine'),
};
