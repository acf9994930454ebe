import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { exec, footballBin, screenerBin } from './commands';
import { beforeRemoval, scratch } from './scratch';
import { until } from './until';

/** The pids of the processes that were started for a lab: each has its folder in its command line or environment. */
export function processesOf(folder) {
  const mentions = (pid, file) => {
    try {
      return readFileSync(`/proc/${pid}/${file}`, 'latin1').includes(folder);
    } catch {
      return false;
    }
  };
  const pids = readdirSync('/proc').filter((name) => /^\d+$/.test(name));
  return pids.filter((pid) => mentions(pid, 'cmdline') || mentions(pid, 'environ')).map(Number);
}

export function isRunning(pid) {
  try {
    return !/\) [ZX] /.test(readFileSync(`/proc/${pid}/stat`, 'latin1'));
  } catch {
    return false;
  }
}

export function signal(pid, name = 'SIGKILL') {
  try {
    process.kill(pid, name);
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
  }
}

/** Ends all that a lab has running, as a power cut would: nothing gets to react to the others' death. */
export function pullThePlug(folder) {
  return until(() => {
    const pids = processesOf(folder);
    for (const name of ['SIGSTOP', 'SIGKILL']) for (const pid of pids) signal(pid, name);
    return pids.length === 0;
  }, `the processes of ${folder} to end`);
}

/**
 * A home and a logdir of their own, with the built commands on the PATH. `lab.run('list')` runs screener.
 * Whatever it started is ended when the test file has run, or by `lab.close()`.
 */
export function screenerLab({ env: extra = {}, logdirName = 'logs' } = {}) {
  const home = scratch();
  const logdir = join(home, logdirName);
  mkdirSync(join(home, 'bin'));
  for (const [name, path] of Object.entries({ screener: screenerBin, football: footballBin })) {
    writeFileSync(join(home, 'bin', name), `#!/bin/bash\nexec '${process.execPath}' '${path}' "$@"\n`, { mode: 0o755 });
  }
  const PATH = `${join(home, 'bin')}:/usr/local/bin:/usr/bin:/bin:/usr/sbin:/sbin`;
  const env = {
    HOME: home,
    PATH,
    LOGNAME: 'operator',
    LANG: 'C.UTF-8',
    TERM: 'xterm',
    screener_logdir: logdir,
    ...extra,
  };

  const lab = {
    home,
    logdir,
    env,
    path: (...parts) => join(home, ...parts),
    /** `options` go to spawn; their `env` adds to the lab's. */
    runWith: (options, ...args) =>
      exec(process.execPath, [screenerBin, ...args], { cwd: home, ...options, env: { ...env, ...options.env } }),
    run: (...args) => lab.runWith({}, ...args),
    /** The same, and it must succeed. */
    ok: async (...args) => {
      const result = await lab.run(...args);
      if (result.status !== 0) throw new Error(`screener ${args.join(' ')} exited ${result.status}: ${result.stderr}`);
      return result;
    },
    json: async (...args) => JSON.parse((await lab.ok(...args, '--json')).stdout),
    session: async (id) => (await lab.json('status', id))[0],
    /** Waits until a session is in a state, or has the fields of an object, and returns it. */
    reaches: (id, wanted) => {
      const fields = Object.entries(typeof wanted === 'string' ? { state: wanted } : wanted);
      let session;
      return until(
        async () => {
          session = await lab.session(id);
          return fields.every(([name, value]) => session[name] === value) && session;
        },
        () => `${id} to reach ${JSON.stringify(wanted)}; it is ${JSON.stringify(session)}`,
      );
    },
    /** Waits until a session has ended, and returns it. */
    ended: async (id) => {
      await lab.run('wait', id, '--timeout=90');
      return lab.session(id);
    },
    log: (folder, id) => readFileSync(join(logdir, folder, `${id}.log`), 'utf8'),
    /** Writes a file in the home, and returns its path. */
    write: (name, text, options) => {
      mkdirSync(join(home, name, '..'), { recursive: true });
      writeFileSync(join(home, name), text, options);
      return join(home, name);
    },
    close: async () => {
      await pullThePlug(home);
      rmSync(home, { recursive: true, force: true });
    },
  };
  beforeRemoval(() => pullThePlug(home));
  return lab;
}

/** Bash that waits at a gate as the job protocol says. */
export function gate(mode = 'waiting', message = '') {
  const flagfile = `"$logdir/running/$screen_id.${mode}"`;
  return `echo '${message}' > ${flagfile}; while [ -e ${flagfile} ]; do sleep 0.1; done`;
}

/** Bash that goes on once a file is there. */
export function untilFile(path) {
  return `until [ -e '${path}' ]; do sleep 0.1; done`;
}
