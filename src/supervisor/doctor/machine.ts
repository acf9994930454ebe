import { spawnSync } from 'node:child_process';
import { closeSync, existsSync, openSync, readFileSync, statfsSync } from 'node:fs';
import { userInfo } from 'node:os';
import { dirname } from 'node:path';
import { errorMessage, ifPresent } from '../../system/errors';
import { findCommand } from '../../system/find-command';
import { type Finding, finding } from './finding';

/** A keeper, a shell and what it runs; football has a dozen threads, and each counts. */
const PROCESSES_PER_SESSION = 15;
const MIN_FREE_BYTES = 16 * 2 ** 20;
const LOG_BYTES_PER_SESSION = 2 ** 20;

const TOOLS: readonly [command: string, debianPackage: string][] = [
  ['bash', 'bash'],
  ['setsid', 'util-linux'],
  ['mkfifo', 'coreutils'],
  ['stty', 'coreutils'],
];

function kernelNumber(path: string, field = 0): number {
  return Number(
    ifPresent(() => readFileSync(path, 'utf8'))
      ?.trim()
      .split(/[\s/]+/)[field] ?? Number.NaN,
  );
}

function softLimit(name: string): number {
  return Number(new RegExp(`^${name} +(\\d+)`, 'm').exec(readFileSync('/proc/self/limits', 'utf8'))?.[1] ?? Infinity);
}

/** Whether this machine has room for so many more sessions. */
export function checkMachine(sessions: number): Finding[] {
  return [terminals(sessions), files(sessions), processes(sessions), ...tools(), login()];
}

function terminals(sessions: number): Finding {
  const max = kernelNumber('/proc/sys/kernel/pty/max');
  const free = max - kernelNumber('/proc/sys/kernel/pty/nr');
  const remedy = `sysctl kernel.pty.max=${max + sessions + 1024}, and check the "max" option of /dev/pts`;
  try {
    closeSync(openSync('/dev/ptmx', 'r+'));
  } catch (error) {
    return finding('terminals (PTYs)', `none can be opened: ${errorMessage(error)}`, false, remedy);
  }
  return finding('terminals (PTYs)', `${free} of ${max} are free`, !(free < sessions), remedy);
}

function files(sessions: number): Finding {
  const limit = softLimit('Max open files');
  const free = kernelNumber('/proc/sys/fs/file-nr', 2) - kernelNumber('/proc/sys/fs/file-nr');
  if (free < sessions * 16)
    return finding('open files', `the system has ${free} left`, false, 'raise fs.file-max with sysctl');
  const remedy =
    'raise the hard limit ("ulimit -Hn", or LimitNOFILE); below that, sessions are spread over more holders';
  return finding(
    'open files',
    `${limit} for each process`,
    limit >= Math.min(sessions, 1024) * 4 + 40,
    remedy,
    'warning',
  );
}

function processes(sessions: number): Finding {
  const used = kernelNumber('/proc/loadavg', 4);
  const group = /^0::(.*)$/m.exec(ifPresent(() => readFileSync('/proc/self/cgroup', 'utf8')) ?? '')?.[1] ?? '';
  const rooms: [number, string][] = [
    [softLimit('Max processes') - used, 'raise "ulimit -u"'],
    [kernelNumber('/proc/sys/kernel/pid_max') - used, 'raise kernel.pid_max with sysctl'],
    [
      kernelNumber(`/sys/fs/cgroup${group}/pids.max`) - kernelNumber(`/sys/fs/cgroup${group}/pids.current`),
      "raise TasksMax of this systemd unit, or the container's pids limit",
    ],
  ];
  const [room = Infinity, remedy = ''] =
    rooms.filter(([count]) => !Number.isNaN(count)).sort(([a], [b]) => a - b)[0] ?? [];
  return finding('processes', `room for ${room} more`, room >= sessions * PROCESSES_PER_SESSION, remedy);
}

function tools(): Finding[] {
  const has = (command: string): boolean => findCommand(command, `${process.env['PATH']}:/usr/bin:/bin`) !== undefined;
  const missing = TOOLS.filter(([command]) => !has(command));
  const names = (missing.length > 0 ? missing : TOOLS).map(([command]) => command).join(', ');
  const install = `install ${[...new Set(missing.map(([, name]) => name))].join(' and ')}`;
  const bash = spawnSync('bash', ['-c', 'echo "${BASH_VERSINFO[0]} ${BASH_VERSINFO[1]}"'], { encoding: 'utf8' });
  const [major = 0, minor = 0] = (bash.stdout ?? '').split(' ').map(Number);
  return [
    finding('tools', `${names} ${missing.length > 0 ? 'missing' : 'found'}`, missing.length === 0, install),
    finding('bash', `version ${major}.${minor}`, major * 100 + minor >= 404, 'install bash 4.4 or later'),
    finding('perl', has('perl') ? 'found' : 'missing', has('perl'), 'install it to start jobs faster', 'warning'),
  ];
}

function login(): Finding {
  const kills = /^KillUserProcesses=(yes|true|1)/m.test(
    ifPresent(() => readFileSync('/etc/systemd/logind.conf', 'utf8')) ?? '',
  );
  const remedy = `run "loginctl enable-linger ${kills ? userInfo().username : ''}" and the supervisor as a user unit (examples/screener.service)`;
  return finding(
    'logout',
    kills ? 'systemd kills the processes of a login that ends' : 'jobs outlive the login',
    !kills,
    remedy,
    'warning',
  );
}

/** The disk of a folder, which need not exist yet. */
export function checkDisk(subject: string, folder: string, sessions: number): Finding {
  let existing = folder;
  while (!existsSync(existing)) existing = dirname(existing);
  const { bavail, bsize, files: inodes, ffree } = statfsSync(existing);
  const free = bavail * bsize;
  if (inodes > 0 && ffree < sessions * 5)
    return finding(subject, `${ffree} inodes are free for ${folder}`, false, 'remove files there');
  const detail = `${Math.floor(free / 2 ** 20)} MiB are free for ${folder}`;
  const remedy = 'make room there; "screener --screener_log_purge_archive=0 purge <days>" deletes old logs';
  const enough = free >= MIN_FREE_BYTES + sessions * LOG_BYTES_PER_SESSION;
  return finding(subject, detail, enough, remedy, free < MIN_FREE_BYTES ? 'failure' : 'warning');
}
