import { Cluster } from '../slurm/cluster';
import { campaignDuty } from './campaigns/duty';
import { Delivery } from './delivery';
import type { DutyFactory } from './duty';

export const DUTIES: readonly DutyFactory[] = [
  campaignDuty,
  (workspace, wake) => new Delivery(workspace, wake),
  () => Cluster,
];
