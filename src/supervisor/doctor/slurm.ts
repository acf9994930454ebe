import { missingTool, refusal } from '../../slurm/check';
import { resourcesOf, srunOptions } from '../../slurm/placement';
import { refuseOnNode, sharedFolderCheck } from '../../slurm/shared-folders';
import { ask, slurmEnvironment } from '../../slurm/tools';
import type { SlurmSettings } from '../../slurm/variables';
import { builtFile } from '../../system/install';
import { quote } from '../../system/shell';
import { type Finding, finding } from './finding';

const NODE_SECONDS = 15;
const SHARE = 'mount it on all nodes under the same path, or choose a folder that is';

/** Asks Slurm, and then one node through a job of its own. */
export async function checkSlurm(values: SlurmSettings, folders: readonly string[]): Promise<Finding[]> {
  const env = slurmEnvironment(process.env);
  const resources = resourcesOf(values, {});
  const missing = await missingTool(env);
  if (missing) return [finding('slurm', missing, false, "install Slurm's client, or put it on the PATH")];
  const refused = await refusal(resources, env);
  const slurm = finding('slurm', refused ?? 'takes such jobs', !refused, 'compare the slurm_ variables with "sinfo"');
  if (refused) return [slurm];

  const football = builtFile('cli/football.js');
  const probes = [
    ...[...new Set([...folders, ...values.slurm_shared_folders])].map((folder) => ({
      subject: 'shared folder',
      code: sharedFolderCheck(folder),
      success: `shares ${folder}`,
      remedy: SHARE,
    })),
    {
      subject: 'football on nodes',
      code: `${quote(football)} --version &>/dev/null || ${refuseOnNode(`cannot run ${football}`)}`,
      success: 'runs football',
      remedy: 'install Node.js and this package on all nodes under the same paths, or in a shared folder',
    },
  ];
  const script = probes.map(({ code }) => `(\n${code}\necho "$SLURMD_NODENAME"\n)`).join('\n');
  const options = [...srunOptions(resources), `--immediate=${NODE_SECONDS}`, '--job-name=screener-doctor'];
  const answer = await ask('srun', [...options, 'bash', '-p', '-c', `${script}\ntrue`], env, NODE_SECONDS + 45);
  if (answer.kind === 'failure') {
    return [slurm, finding('shared folder', `not checked (${answer.reason})`, false, 'ask again when a node is free')];
  }
  // A site's prolog may print before us.
  const lines = answer.text.trimEnd().split('\n').slice(-probes.length);
  return [
    slurm,
    ...probes.map(({ subject, success, remedy }, index) => {
      const line = lines[index] ?? 'the node did not answer';
      const healthy = /^\S+$/.test(line);
      return finding(
        subject,
        healthy ? `the node ${line} ${success}` : line.replace(/^FAILURE.*?: /, ''),
        healthy,
        remedy,
      );
    }),
  ];
}
