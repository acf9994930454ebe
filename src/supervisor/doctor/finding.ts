export type Finding = { subject: string; detail: string } & (
  | { level: 'ok' }
  /** A warning leaves the exit code 0. */
  | { level: 'warning' | 'failure'; remedy: string }
);

export function finding(
  subject: string,
  detail: string,
  healthy: boolean,
  remedy: string,
  level: 'warning' | 'failure' = 'failure',
): Finding {
  return healthy ? { subject, detail, level: 'ok' } : { subject, detail, level, remedy };
}
