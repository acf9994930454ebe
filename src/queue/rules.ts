/** All that an operator has set for a campaign. It is stored and printed as JSON; `null` is "not set". */
export interface Rules {
  parallel: number | null;
  limits: readonly Limit[];
  rate: Rate | null;
  window: string | null;
  timezone: string;
  cutoverWindow: string | null;
  cutovers: number | null;
  retries: number;
  /** Before the first retry. Each further one waits twice as long. */
  backoffSeconds: number;
  halt: Halt | null;
  canary: number | null;
  classColumn: string | null;
  shares: readonly Share[];
}

/** At most `max` rows at once for each value of a column. */
export interface Limit {
  column: string;
  max: number;
}

export interface Rate {
  starts: number;
  per: keyof typeof RATE_UNITS;
}

export type Halt = { kind: 'count'; failures: number } | { kind: 'percent'; percent: number };

export interface Share {
  value: string;
  reservation: number;
  weight: number;
  limit: number | null;
}

export const RATE_UNITS = { s: 1000, min: 60_000, h: 3_600_000, d: 86_400_000 } as const;

export const NO_RULES: Rules = {
  parallel: null,
  limits: [],
  rate: null,
  window: null,
  timezone: 'UTC',
  cutoverWindow: null,
  cutovers: null,
  retries: 0,
  backoffSeconds: 5,
  halt: null,
  canary: null,
  classColumn: null,
  shares: [],
};

/** The queue, and not a person, opens the gates before the cut-overs. */
export function opensGates({ cutoverWindow, cutovers }: Rules): boolean {
  return cutoverWindow !== null || cutovers !== null;
}

/** Milliseconds between two starts. */
export function startGap({ rate }: Rules): number {
  return rate ? Math.ceil(RATE_UNITS[rate.per] / rate.starts) : 0;
}

export function shareOf({ shares }: Rules, value: string): Share {
  return shares.find((share) => share.value === value) ?? { value, reservation: 0, weight: 1, limit: null };
}

/** The columns whose cells admission reads. */
export function ruleColumns({ limits, classColumn }: Rules): string[] {
  return [...limits.map(({ column }) => column), ...(classColumn === null ? [] : [classColumn])];
}

/** The rules as the options that would set them. */
export function ruleOptions(rules: Rules): string[] {
  const { rate, halt, window, cutoverWindow, retries } = rules;
  const options: [string, string | number | null][] = [
    ['parallel', rules.parallel],
    ...rules.limits.map(({ column, max }): [string, string] => ['limit', `${column}:${max}`]),
    ['rate', rate && `${rate.starts}/${rate.per}`],
    ['window', window && `'${window}'`],
    ['cutover-window', cutoverWindow && `'${cutoverWindow}'`],
    ['timezone', (window ?? cutoverWindow) && rules.timezone],
    ['cutovers', rules.cutovers],
    ['retries', retries || null],
    ['backoff', retries ? `${rules.backoffSeconds}s` : null],
    ['halt', halt && (halt.kind === 'count' ? halt.failures : `${halt.percent}%`)],
    ['canary', rules.canary],
    ['class', rules.classColumn],
    ...rules.shares.map(({ value, reservation, weight, limit }): [string, string] => [
      'share',
      `${value}:${reservation}/${weight}/${limit ?? 'none'}`,
    ]),
  ];
  return options.flatMap(([name, value]) => (value === null ? [] : `--${name}=${value}`));
}
