import type { DutyFactory } from './duty';

export const DUTIES: readonly DutyFactory[] = [];
