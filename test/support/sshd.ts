import { execFileSync, spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';

/**
 * A throwaway sshd on loopback, for the current user. Under `env` (or `command`), every host name leads to it,
 * except `closed`, which leads to a port that refuses.
 *
 * `path` goes before the PATH of remote commands, `settings` are lines for sshd_config. Call `stop()` at the end.
 * This file has no types and needs no jest, so that benchmarks can load it too.
 */
export async function startSshd({ path = '', settings = [] } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'screener-sshd-'));
  const file = (name) => join(folder, name);
  for (const key of ['host', 'id']) execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', file(key)]);
  mkdirSync(file('home'));
  // sshd needs this as root; its own package makes it at boot.
  if (process.getuid() === 0) mkdirSync('/run/sshd', { recursive: true, mode: 0o755 });
  const [port, closedPort] = [await freePort(), await freePort()];
  const remotePath = [path, '/usr/local/bin:/usr/bin:/bin'].filter(Boolean).join(':');
  writeLines(file('sshd_config'), [
    ...settings,
    `ListenAddress 127.0.0.1:${port}`,
    `HostKey ${file('host')}`,
    `AuthorizedKeysFile ${file('id.pub')}`,
    'PidFile none',
    'StrictModes no',
    'UsePAM no',
    'PasswordAuthentication no',
    // An empty home keeps the user's shell start-up files out.
    `SetEnv HOME=${file('home')} "PATH=${remotePath}"`,
  ]);
  writeLines(file('known_hosts'), [`lab ${readFileSync(file('host.pub'), 'utf8')}`]);
  writeLines(file('ssh_config'), [
    'Host closed',
    `Port ${closedPort}`,
    'Host *',
    'HostName 127.0.0.1',
    `Port ${port}`,
    `User ${userInfo().username}`,
    `IdentityFile ${file('id')}`,
    'IdentitiesOnly yes',
    'IdentityAgent none',
    'HostKeyAlias lab',
    'KexAlgorithms curve25519-sha256',
    `UserKnownHostsFile ${file('known_hosts')}`,
  ]);

  const server = spawn('/usr/sbin/sshd', ['-D', '-e', '-f', file('sshd_config')], {
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  let log = '';
  await new Promise((resolve, reject) => {
    server.on('error', reject).on('exit', () => reject(new Error(`sshd ended: ${log}`)));
    server.stderr.setEncoding('utf8').on('data', (text) => {
      log += text;
      if (log.includes('Server listening')) resolve();
    });
  });

  /** Cuts every connection, which also ends the clients' masters. */
  const dropConnections = () => {
    for (const pid of descendants(server.pid)) signal(pid, 'SIGKILL');
  };
  const command = `ssh -F ${file('ssh_config')}`;
  return {
    port,
    closedPort,
    folder,
    command,
    config: file('ssh_config'),
    env: { ssh_command: command },
    log: () => log,
    logins: () => log.match(/Accepted publickey/g)?.length ?? 0,
    dropConnections,
    async stop() {
      // A master whose connection closes removes its socket and ends.
      for (const pid of [...descendants(server.pid), server.pid]) signal(pid, 'SIGTERM');
      rmSync(folder, { recursive: true, force: true });
      while (server.exitCode === null && server.signalCode === null) await pause(10);
    },
  };
}

function writeLines(file, lines) {
  writeFileSync(file, `${lines.join('\n')}\n`);
}

function freePort() {
  return new Promise((resolve) => {
    const server = createServer().listen(0, '127.0.0.1', () => {
      const { port } = server.address();
      server.close(() => resolve(port));
    });
  });
}

function read(file) {
  try {
    return readFileSync(file, 'latin1');
  } catch {
    return '';
  }
}

function processes() {
  return readdirSync('/proc').map(Number).filter(Number.isInteger);
}

function descendants(root) {
  const parents = processes().map((pid) => [pid, Number(/\) \S (\d+)/.exec(read(`/proc/${pid}/stat`))?.[1])]);
  const found = new Set([root]);
  for (const pid of found) for (const [child, parent] of parents) if (parent === pid) found.add(child);
  return [...found].slice(1);
}

function signal(pid, name) {
  try {
    process.kill(pid, name);
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
  }
}
