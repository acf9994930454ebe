/**
 * For a long-lived process with a steady heap: its young generation would grow to 32 MB in the first burst
 * of work, and stay there. Call it late, as modules that load after it are compiled afresh.
 */
export function keepHeapSmall(): void {
  (require('node:v8') as typeof import('node:v8')).setFlagsFromString('--semi-space-growth-factor=1');
}
