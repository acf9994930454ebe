/** Where a resource stands. Each stage is written before its first action, so it says what may have begun. */
export const STAGES = {
  new: { service: 'from', text: 'not begun' },
  replicating: { service: 'from', text: 'replicating' },
  stopping: { service: 'down', text: 'stopping the workload' },
  syncing: { service: 'down', text: 'in the last sync' },
  switching: { service: 'down', text: 'switching' },
  promoting: { service: 'down', text: 'promoting by force' },
  starting: { service: 'down', text: 'starting the workload on the new side' },
  undoing: { service: 'down', text: 'undoing the switch' },
  'carrying-back': { service: 'down', text: 'carrying writes back' },
  restarting: { service: 'down', text: 'starting the workload on the old side' },
  settling: { service: 'to', text: 'switched' },
  switched: { service: 'to', text: 'switched' },
  cleaning: { service: 'to', text: 'removing the old copy' },
  cleaned: { service: 'to', text: 'switched, and the old copy is removed' },
} as const;

export type Stage = keyof typeof STAGES;

/** Which end of the way serves the customer. */
export function serviceAt(stage: Stage): 'from' | 'down' | 'to' {
  return STAGES[stage].service;
}
