import type { Config } from '../config/load';
import { joblistVariables } from '../joblist/variables';
import { notifyVariables } from '../notify/variables';
import { sessionVariables } from '../session/variables';
import { slurmVariables } from '../slurm/variables';
import type { Call, Verb } from './program/verb';

export const screenerVariables = { ...sessionVariables, ...joblistVariables, ...slurmVariables, ...notifyVariables };

export type ScreenerTable = typeof screenerVariables;
export type ScreenerConfig = Config<ScreenerTable>;
export type ScreenerCall = Call<ScreenerTable>;
export type ScreenerVerb = Verb<ScreenerTable>;
