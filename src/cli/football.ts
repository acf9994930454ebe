#!/usr/bin/env node
import '../system/packed';
import { pluginVariables } from '../migration/engine-plugin';
import { EXIT } from '../migration/exits';
import { footballVariables } from '../migration/variables';
import { footballVerbs } from './football/verbs';
import { main } from './program/main';

main({
  name: 'football',
  summary: 'Migrates one resource from one site to another, with as little downtime as its storage allows.',
  variables: footballVariables,
  lateVariables: pluginVariables,
  verbs: footballVerbs,
  manual: {
    'Exit status': [
      '0: done. 1: refused or failed, with the workload untouched. 190: interrupted. 191: wrong arguments.',
      '195: a wait ran out. 198: the cut-over failed and was rolled back. 199: the workload is down or unwell.',
    ].join('\n\n'),
  },
  usageStatus: EXIT.illegal,
});
