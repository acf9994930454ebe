import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { createRunner } from '../../../src/engines/process-runner';
import { rsyncEngine } from '../../../src/engines/rsync/definition';
import { scratch } from '../../support/scratch';

/** What an engine gets from football. `env` is added to that of each command, and `commands` records them. */
export function contextFor({ folder = scratch(), variables = {}, env = {}, ...rest } = {}) {
  const values = Object.fromEntries(
    Object.entries(rsyncEngine.variables).map(([name, { parse, default: text }]) => [
      name,
      parse(variables[name] ?? text),
    ]),
  );
  const stop = new AbortController();
  const host = { defaultSeconds: 100, signal: () => stop.signal, print() {}, hide() {}, started() {} };
  const runner = createRunner(host);
  const memo = new Map();
  const context = {
    values,
    signal: stop.signal,
    stop,
    folder,
    logdir: folder,
    resource: 'web',
    intent: 'status',
    memo,
    commands: [],
    warnings: [],
    bytes: 0,
    run: {
      ...runner,
      read(argv, options = {}) {
        context.commands.push({ argv, ...options });
        return runner.read(argv, { ...options, env: { ...options.env, ...env } });
      },
    },
    warn: (text) => context.warnings.push(text),
    change: async (_, action) => action(),
    progress() {},
    countBytes(bytes) {
      context.bytes += bytes;
    },
    ...rest,
  };
  return context;
}

/** An engine between two fresh directories, `a` and `b`, which `sh` knows as $A and $B. */
export function rigFor({ createEngine, hosts = ['', ''], names = ['a', 'b'], ...settings }) {
  const home = scratch();
  const [a, b, folder] = [...names, 'state'].map((name) => join(home, name));
  for (const made of [a, folder]) mkdirSync(made, { recursive: true });
  const [source, target] = [a, b].map((path, side) => ({ name: `${hosts[side]}${path}`, settings: {} }));
  const forth = { from: source, to: target, returning: false };
  const rig = {
    home,
    a,
    b,
    forth,
    variables: settings.variables,
    back: { from: target, to: source, returning: true },
    /** Runs bash in `a`. */
    sh: (script) =>
      execFileSync('bash', ['-euc', `cd "$A" 2>/dev/null || cd "$HOME"; ${script}`], {
        env: { ...process.env, A: a, B: b, HOME: home, LC_ALL: 'C' },
        encoding: 'latin1',
      }),
    /** A new engine on the same state, as after a kill. */
    restart(changes = {}) {
      rig.engine?.close?.();
      const memo = rig.context?.memo ?? new Map();
      rig.context = contextFor({ ...settings, folder, source, target, memo, ...changes });
      rig.engine = createEngine(rig.context);
    },
    async replicate(way = forth) {
      await rig.engine.check(way);
      await rig.engine.prepare(way);
      while (!(await rig.engine.catchUp(way)).caughtUp);
    },
    async cutOver(way = forth) {
      await rig.engine.finalSync(way);
      await rig.engine.verify(way);
      await rig.engine.switchOver(way);
    },
    expectEqual: () => expect(picture(b)).toBe(picture(a)),
  };
  rig.restart();
  return rig;
}

/** Everything that a copy must keep, as told by other tools than the engines' own. */
export function picture(folder) {
  const script = `
    find . -printf '%p %y %m %U:%G %T@ %l\\0' | sort -z
    find . ! -type d -links +1 -printf '%p\\0%i\\0' | perl -0ne 'chomp; push @{$g{<>}}, $_;
      END { print sort map { join("=", sort @$_) . "\\n" } values %g }'
    find . -type f -print0 | sort -z | xargs -0r md5sum
    find . -type c -print0 | sort -z | xargs -0r stat -c '%n %t:%T'
    find . -print0 | sort -z | xargs -0 getfattr -hd -m - -e hex`;
  return execFileSync('bash', ['-ec', script], { cwd: folder, env: { ...process.env, LC_ALL: 'C' } })
    .toString('latin1')
    .replaceAll('\0', '\n');
}
