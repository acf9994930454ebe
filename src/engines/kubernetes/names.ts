import { createHash } from 'node:crypto';
import { UsageError } from '../../system/errors';

const LABEL = /^[a-z0-9]([a-z0-9-]*[a-z0-9])?$/;

export function isNamespace(text: string): boolean {
  return text.length <= 63 && LABEL.test(text);
}

export function isName(text: string): boolean {
  return text.length <= 253 && text.split('.').every((label) => LABEL.test(label));
}

export function parseResource(resource: string): { namespace: string; claim: string } {
  const [namespace = '', claim = '', ...more] = resource.split('/');
  if (isNamespace(namespace) && isName(claim) && more.length === 0) return { namespace, claim };
  throw new UsageError(
    `The resource must be namespace/pvc in lower case, such as shop/data, but is ${JSON.stringify(resource)}.`,
  );
}

/** A valid object or file name that starts like `readable` and differs whenever `identity` does. */
export function uniqueName(readable: string, identity: unknown): string {
  const hash = createHash('sha256').update(JSON.stringify(identity)).digest('hex').slice(0, 10);
  return `${readable.slice(0, 50).replace(/[.-]+$/, '')}-${hash}`;
}
