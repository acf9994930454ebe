import { isErrorState, STATES } from '../session/states';

export const EVENTS: readonly string[] = [...STATES, 'warning', 'breaker', 'summary'];
export const EVENT_GROUPS: readonly string[] = ['errors', 'all'];

/** It must fit into the name of a variable. */
export function isEventName(word: string): boolean {
  return /^[a-z][a-z0-9_]{0,39}$/.test(word);
}

/** Never held back for a digest, and never behind a message that is less urgent. */
export function isUrgent(event: string): boolean {
  return event === 'critical' || event === 'breaker';
}

/** The names under which one can ask for an event. Whoever hears of a critical hears of a breaker. */
export function namesFor(event: string): string[] {
  if (event === 'breaker') return [event, ...namesFor('critical')];
  return isErrorState(event) ? [event, 'errors', 'all'] : [event, 'all'];
}
