import { cephfs } from './cephfs/definition';
import type { EngineDefinition } from './engine';
import { kubernetes } from './kubernetes/definition';
import { localEngine } from './local/definition';
import { marsEngine } from './mars/definition';
import { rbd } from './rbd/definition';
import { rsyncEngine } from './rsync/definition';

/** The engines that come with football. Only their definitions are loaded here. */
export const builtInEngines: readonly EngineDefinition[] = [
  cephfs,
  kubernetes,
  localEngine,
  marsEngine,
  rbd,
  rsyncEngine,
];
