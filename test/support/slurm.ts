import { spawn } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { exec, findTool } from './commands';
import { beforeRemoval, scratch } from './scratch';
import { screenerLab, signal } from './screener';
import { until } from './until';

export const SLURM_NEEDS = ['root', 'srun', 'slurmctld', 'slurmd', 'ip', 'unshare', 'nsenter'];

const PATH = '/usr/bin:/bin:/usr/sbin:/sbin';

const configuration = (folder) => `
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthType=auth/none
CredType=cred/none
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation=${folder}/state
SlurmdSpoolDir=${folder}/spool
SlurmctldPidFile=${folder}/slurmctld.pid
SlurmdPidFile=${folder}/slurmd.pid
SlurmctldLogFile=${folder}/slurmctld.log
SlurmdLogFile=${folder}/slurmd.log
SlurmdParameters=config_overrides
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
MailProg=/bin/true
MessageTimeout=20
NodeName=node1 NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=64 RealMemory=4096
PartitionName=main Nodes=node1 Default=YES State=UP
PartitionName=short Nodes=node1 MaxTime=30 State=UP
PartitionName=later Nodes=node1 State=UP
`;

/**
 * A real Slurm with the one node "node1". It has a network of its own with nothing but loopback, so it needs no
 * free port and can reach no other address. The node sees only its own processes, and not what is in `unshared`.
 */
export async function startSlurm() {
  const folder = scratch();
  for (const name of ['state', 'spool', 'bin', 'unshared']) mkdirSync(join(folder, name));
  const SLURM_CONF = join(folder, 'slurm.conf');
  writeFileSync(SLURM_CONF, configuration(folder));
  writeFileSync(join(folder, 'calls'), '');
  const env = { PATH, SLURM_CONF };
  const daemons = [];
  // Each is the first process of a pid namespace, so all that it started ends with it, and it ends with the test.
  const start = (before, script) => {
    const unshare = ['unshare', '--pid', '--fork', '--kill-child', '--mount-proc'];
    const words = [...before, 'setpriv', '--pdeathsig=KILL', ...unshare, 'bash', '-ec', script];
    daemons.push(spawn(words[0], words.slice(1), { env, stdio: ['pipe', 'ignore', 'ignore'] }));
    return daemons.at(-1);
  };
  beforeRemoval(() => {
    for (const daemon of daemons) daemon.kill('SIGKILL');
  });

  const controller = start(
    ['unshare', '--net', '--uts'],
    // With 127.0.0.1 alone, getaddrinfo takes the machine to have no IPv4.
    'ip link set lo up; ip address add 127.0.0.2/8 dev lo; echo localhost >/proc/sys/kernel/hostname; slurmctld -D & read',
  );
  await until(() => readFileSync(join(folder, 'slurmctld.pid'), 'utf8'), 'slurmctld to start');
  const enter = ['nsenter', `--target=${controller.pid}`, '--net', '--uts'];
  const node = start(enter, `mount -t tmpfs none '${folder}/unshared'; slurmd -D -N node1 & read`);
  for (const tool of ['srun', 'squeue', 'scancel', 'scontrol', 'sinfo']) {
    const script = `#!/bin/sh\necho "${tool} $1" >>'${folder}/calls'\nexec ${enter.join(' ')} ${findTool(tool)} "$@"\n`;
    writeFileSync(join(folder, 'bin', tool), script, { mode: 0o755 });
  }

  const run = (tool, ...args) => exec(join(folder, 'bin', tool), args, { env });
  const slurm = {
    run,
    unshared: join(folder, 'unshared'),
    /** Each call of a command so far, with its first argument. */
    calls: () => readFileSync(join(folder, 'calls'), 'utf8').split('\n'),
    /** The jobs of a session, oldest first, with the fields that scontrol shows. */
    jobsOf: async (id) => {
      const lines = (await run('scontrol', '--oneliner', 'show', 'job')).stdout.split('\n');
      const jobs = lines.map((line) => Object.fromEntries(line.split(' ').map((field) => field.split('='))));
      return jobs.filter(({ JobName }) => JobName?.startsWith(`${id}/`));
    },
    /** The pids, as seen from here, of the node's processes with that name. */
    onNode: (name) => {
      const namespace = readlinkSync(`/proc/${node.pid}/ns/pid_for_children`);
      return readdirSync('/proc')
        .filter((pid) => {
          try {
            return (
              readlinkSync(`/proc/${pid}/ns/pid`) === namespace && name.test(readFileSync(`/proc/${pid}/comm`, 'utf8'))
            );
          } catch {
            return false;
          }
        })
        .map(Number);
    },
    cutPower: () => signal(node.pid),
    /** A `screenerLab` whose commands reach this cluster. */
    lab: (options = {}) => {
      const lab = screenerLab({ ...options, env: { SLURM_CONF, ...options.env } });
      lab.env.PATH = `${join(folder, 'bin')}:${lab.env.PATH}:${join(process.execPath, '..')}`;
      return lab;
    },
  };
  await until(
    async () => (await run('sinfo', '--noheader', '--format=%t')).stdout.trim() === 'idle',
    () => `the node to be idle:\n${readFileSync(join(folder, 'slurmd.log'), 'utf8')}`,
  );
  return slurm;
}
