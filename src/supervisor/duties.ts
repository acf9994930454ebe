import { Delivery } from './delivery';
import type { DutyFactory } from './duty';

export const DUTIES: readonly DutyFactory[] = [(workspace, wake) => new Delivery(workspace, wake)];
