import { mkdirSync, symlinkSync } from 'node:fs';
import { createEngine } from '../../../src/engines/local/engine';
import { describeWith, findTool } from '../../support/commands';
import { scratch } from '../../support/scratch';
import { copiesFaithfully, losesNothing } from '../directory/behaviour';
import { rigFor } from '../directory/rig';

const open = (settings) => rigFor({ createEngine, ...settings });

describeWith(
  'getfattr',
  'setfacl',
  'rsync',
)('the local engine', () => {
  copiesFaithfully(open);
  losesNothing(open);
});

describeWith('getfattr', 'setfacl')('with nothing but coreutils', () => {
  const bin = `${scratch()}/bin`;
  mkdirSync(bin);
  for (const tool of 'sh cp rm rmdir mkdir ls head id stat cut cat sync du'.split(' ')) {
    symlinkSync(findTool(tool), `${bin}/${tool}`);
  }
  copiesFaithfully((settings) => open({ ...settings, env: { PATH: bin } }));
});
