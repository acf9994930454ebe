import type { Intent } from '../engines/context';

/** What a verb sets out to do. */
export interface Goal {
  intent: Exclude<Intent, 'status'>;
  /** Where it stops. */
  until: 'prepared' | 'caught-up' | 'switched' | 'cleaned' | 'rebuilt';
  /** A step verb carries on from the step before it, and does not begin a migration. */
  begins: boolean;
  /** Whether `--force` means anything to it. */
  forcible: boolean;
}

export const GOALS = {
  migrate: { intent: 'migrate', until: 'switched', begins: true, forcible: false },
  migrate_prepare: { intent: 'migrate', until: 'prepared', begins: true, forcible: false },
  migrate_wait: { intent: 'migrate', until: 'caught-up', begins: false, forcible: false },
  migrate_finish: { intent: 'migrate', until: 'switched', begins: false, forcible: false },
  migrate_cleanup: { intent: 'migrate', until: 'cleaned', begins: false, forcible: false },
  replicate: { intent: 'replicate', until: 'caught-up', begins: true, forcible: false },
  failover: { intent: 'failover', until: 'switched', begins: true, forcible: true },
  failback: { intent: 'failback', until: 'switched', begins: true, forcible: true },
  resync: { intent: 'resync', until: 'rebuilt', begins: true, forcible: false },
} as const satisfies Record<string, Goal>;

export type GoalVerb = keyof typeof GOALS;

export function isGoalVerb(verb: string): verb is GoalVerb {
  return Object.hasOwn(GOALS, verb);
}
