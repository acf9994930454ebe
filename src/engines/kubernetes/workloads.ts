import { pointer } from './kubectl';
import {
  type KubeObject,
  ofKind,
  type Pod,
  type PodSpec,
  type Pointer,
  type Reference,
  type Workload,
} from './objects';

/** Claims and the workloads that use them, which can only switch together. */
export interface Group {
  claims: string[];
  workloads: Workload[];
}

/** From one claim to its workloads, to their other claims, to those claims' workloads, and so on. */
export function findGroup(objects: readonly KubeObject[], claim: string, skipped: readonly string[]): Group {
  const existing = ofKind(objects, 'PersistentVolumeClaim').map(({ metadata }) => metadata.name);
  const claims = new Set([claim]);
  for (const each of claims) {
    for (const workload of workloadsUsing(objects, [each])) {
      const own = [...mountedClaims(workload.spec.template.spec), ...existing.filter((name) => uses(workload, name))];
      for (const other of own) if (!skipped.includes(other)) claims.add(other);
    }
  }
  return { claims: [...claims].sort(), workloads: workloadsUsing(objects, [...claims]) };
}

export function workloadsUsing(objects: readonly KubeObject[], claims: readonly string[]): Workload[] {
  return ofKind(objects, 'Deployment', 'StatefulSet').filter((each) => claims.some((claim) => uses(each, claim)));
}

/** Pods that may still write. A terminating pod is among them, although its workload no longer counts it. */
export function podsUsing(objects: readonly KubeObject[], claims: readonly string[]): Pod[] {
  return ofKind(objects, 'Pod').filter(
    ({ spec, status }) =>
      status?.phase !== 'Succeeded' &&
      status?.phase !== 'Failed' &&
      mountedClaims(spec).some((claim) => claims.includes(claim)),
  );
}

/** Whether scaling the workload down ends the pod. A Deployment's ReplicaSets are named after it and a hash. */
export function owns({ kind, metadata: { name } }: Workload, pod: Pod): boolean {
  const owner = pod.metadata.ownerReferences?.find(({ controller }) => controller);
  if (kind === 'StatefulSet') return owner?.kind === kind && owner.name === name;
  return owner?.kind === 'ReplicaSet' && owner.name === `${name}-${pod.metadata.labels?.['pod-template-hash']}`;
}

export function isUp({ metadata, spec, status }: Workload): boolean {
  return status?.observedGeneration === metadata.generation && (status?.readyReplicas ?? 0) >= spec.replicas;
}

export function imagesOf(workload: Workload): string {
  return (workload.spec.template.spec.containers ?? []).map(({ image }) => image).join(', ');
}

/** The objects without which the workload's pods cannot start. */
export function needsOf({ spec: { template } }: Workload): Pointer[] {
  const { containers = [], initContainers = [], volumes = [], serviceAccountName = 'default' } = template.spec;
  const needs: Pointer[] = serviceAccountName === 'default' ? [] : [pointer('ServiceAccount', serviceAccountName)];
  const add = (secret: Reference | undefined, configMap: Reference | undefined): void => {
    if (secret?.name && !secret.optional) needs.push(pointer('Secret', secret.name));
    if (configMap?.name && !configMap.optional) needs.push(pointer('ConfigMap', configMap.name));
  };
  for (const { env = [], envFrom = [] } of [...initContainers, ...containers]) {
    for (const { valueFrom } of env) add(valueFrom?.secretKeyRef, valueFrom?.configMapKeyRef);
    for (const { secretRef, configMapRef } of envFrom) add(secretRef, configMapRef);
  }
  for (const { secret, configMap, projected } of volumes) {
    add({ name: secret?.secretName, optional: secret?.optional }, configMap);
    for (const source of projected?.sources ?? []) add(source.secret, source.configMap);
  }
  return needs;
}

export function mountedClaims({ volumes = [] }: PodSpec): string[] {
  return volumes.flatMap((volume) => volume.persistentVolumeClaim?.claimName ?? []);
}

/** A StatefulSet also uses `<template>-<name>-<ordinal>`, whatever its size is now. */
function uses({ metadata, spec }: Workload, claim: string): boolean {
  const stem = /^(.*)-\d+$/.exec(claim)?.[1];
  return (
    mountedClaims(spec.template.spec).includes(claim) ||
    (spec.volumeClaimTemplates ?? []).some((template) => stem === `${template.metadata.name}-${metadata.name}`)
  );
}
