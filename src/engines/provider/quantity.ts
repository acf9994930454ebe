import { UsageError } from '../../system/errors';

const QUANTITY = /^\+?(\d{1,19}(?:\.\d{0,19})?|\.\d{1,19})([KMGTPE]i|[kMGTPE]|[eE]\+?\d{1,2})?$/;

/** Lets a Kubernetes quantity pass if it can be a capacity: above 0, and not in thousandths, as `500m` would be. */
export function checkCapacity(text: string): string {
  if (Number(QUANTITY.exec(text)?.[1]) > 0) return text;
  const [, number, unit] = /^([1-9][\d.]*) ?([kmgtpe])i?b?$/i.exec(text) ?? [];
  const meant = `${number}${unit?.toUpperCase()}i`;
  throw new UsageError(
    `The capacity must be a Kubernetes quantity above 0, such as 500Gi, but is ${JSON.stringify(text.slice(0, 60))}.` +
      (QUANTITY.test(meant) ? ` Did you mean "${meant}"?` : ''),
  );
}
