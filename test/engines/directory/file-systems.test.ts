import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync } from 'node:fs';
import { LocalTree } from '../../../src/engines/directory/local-tree';
import { createEngine } from '../../../src/engines/local/engine';
import { describeWith, exec, footballBin } from '../../support/commands';
import { contextFor, rigFor } from './rig';

const open = (settings) => rigFor({ createEngine, ...settings });

describe('places', () => {
  test.each([
    ['the same directory', ['a', 'a'], '', /the same directory, or one is inside/],
    ['a target inside the source', ['a', 'a/x/y'], '', /the same directory, or one is inside/],
    ['a source inside the target', ['b/a', 'b'], '', /the same directory, or one is inside/],
    ['a target that a symlink leads into the source', ['a', 'to/b'], 'ln -s a ~/to', /one is inside/],
    ['a target that is a file', ['a', 'b'], 'touch "$B"', /is no directory/],
    ['a target below a file', ['a', 'file/b'], 'touch ~/file', /is no directory/],
    ['a source that holds the journal', ['state', 'b'], '', /football_logdir must be outside/],
  ])('%s is refused, by resync too', async (_, names, setUp, complaint) => {
    const rig = open({ names });
    rig.sh(setUp);
    await expect(rig.engine.check(rig.forth)).rejects.toThrow(complaint);
    await expect(rig.engine.resync(rig.forth)).rejects.toThrow(complaint);
  });
});

test('a tree that would not fit into memory is refused', async () => {
  const rig = open();
  rig.sh('seq 9000 | xargs touch');
  const env = { ...process.env, football_logdir: `${rig.home}/logs`, football_confs: `${rig.home}/confs` };
  const small = ['--max-old-space-size=16', '--max-semi-space-size=16'];
  const { stderr } = await exec(process.execPath, [...small, footballBin, 'check', 'x', rig.b, `--source=${rig.a}`], {
    env,
  });
  expect(stderr).toMatch(/has more than the \d+ entries that fit/);
});

test('Node and find stamp an entry alike', async () => {
  const rig = open();
  rig.sh(`mkdir d; mkfifo p; ln -s d l; touch -d '1960-01-01 00:00:00.25' $'\\xff'; touch -d 2100-01-01 f; chmod 0 f`);
  const tree = new LocalTree(contextFor(), rig.a);
  const [listed, statted] = [new Map(), new Map()];
  await tree.list((path, stamp) => listed.set(path, stamp));
  await tree.stat([...listed.keys(), './gone'], (path, stamp) => statted.set(path, stamp));
  expect(listed.size).toBe(6);
  expect(statted).toEqual(listed);
});

describeWith('python3')('a file that is mapped into memory', () => {
  test('is copied again after a second write to the same page', async () => {
    const rig = open({ variables: { verify_all: isOnTmpfs() ? '1' : '0' } });
    rig.sh('head -c 4096 /dev/zero > db');
    const program = `import mmap, sys
file = open('db', 'r+b'); memory = mmap.mmap(file.fileno(), 0)
for line in sys.stdin.buffer: memory[:2] = line; print(flush=True)`;
    const writer = spawn('python3', ['-c', program], { cwd: rig.a });
    const write = (text) => writer.stdin.write(text) && once(writer.stdout, 'data');
    try {
      await write('1\n');
      await rig.replicate();
      await write('2\n');
    } finally {
      writer.stdin.end();
    }
    await once(writer, 'exit');
    await rig.cutOver().catch(() => isOnTmpfs() && rig.cutOver());
    expect(readFileSync(`${rig.b}/db`, 'utf8').slice(0, 2)).toBe('2\n');
  });

  function isOnTmpfs() {
    return open().sh('stat -f -c %T .') === 'tmpfs\n';
  }
});

describeWith(
  'root',
  'mount',
  'mkfs.ext4',
  'getfattr',
)('mounts', () => {
  const mounted = [];
  const mount = (path, ...words) => {
    mkdirSync(path, { recursive: true });
    execFileSync('mount', [...words, path]);
    mounted.push(path);
  };
  const tmpfs = (path, options = 'size=1m') => mount(path, '-t', 'tmpfs', '-o', options, 'tmpfs');
  const unmount = () => execFileSync('umount', [mounted.pop()]);
  afterEach(() => {
    while (mounted.length > 0) unmount();
  });

  test.each([
    ['size=1m', 'head -c 2M /dev/urandom > big', /too small: 2\.\d MB must fit, and 1\.0 MB are free/],
    ['nr_inodes=5', 'touch 1 2 3 4 5 6', /too small: 7 more entries/],
    ['ro', 'touch 1', /cannot be written to/],
  ])('a target with %s is refused', async (options, setUp, complaint) => {
    const rig = open();
    tmpfs(rig.b, options);
    rig.sh(setUp);
    await expect(rig.engine.check(rig.forth)).rejects.toThrow(complaint);
  });

  test('holes take no room, and a disk that fills up later keeps its old files whole', async () => {
    const rig = open();
    tmpfs(rig.b);
    rig.sh('truncate -s 8M holes; echo old > file');
    await rig.replicate();
    rig.sh('head -c 2M /dev/urandom > file');
    await expect(rig.engine.finalSync(rig.forth)).rejects.toThrow(/No space left/);
    expect(readFileSync(`${rig.b}/file`, 'utf8')).toBe('old\n');
    rig.sh('echo new > file');
    await rig.cutOver();
    rig.expectEqual();
  });

  test('a bind mount does not hide that the target is inside the source', async () => {
    const rig = open({ names: ['a', 'view/b'] });
    mount(`${rig.home}/view`, '--bind', rig.a);
    await expect(rig.engine.check(rig.forth)).rejects.toThrow(/one is inside/);
  });

  test('a file system inside the source is copied, is not cleaned up, and may not vanish', async () => {
    const rig = open();
    tmpfs(`${rig.a}/disk`);
    rig.sh('echo data > disk/data');
    await rig.replicate();
    await rig.cutOver();
    await expect(rig.engine.checkCleanup(rig.forth)).rejects.toThrow(/"disk" is on another file system/);
    unmount();
    await expect(rig.engine.catchUp(rig.forth)).rejects.toThrow(/"disk" in .* is no longer mounted/);
    expect(readFileSync(`${rig.b}/disk/data`, 'utf8')).toBe('data\n');
  });

  test('a target that is unmounted between passes is not filled in below', async () => {
    const rig = open();
    tmpfs(rig.b);
    rig.sh('echo data > data');
    await rig.replicate();
    unmount();
    rig.sh('echo more > more');
    await expect(rig.engine.finalSync(rig.forth)).rejects.toThrow(/is not the directory that held the copy/);
  });

  test('where times count in seconds, a write right after a pass is still seen', async () => {
    const rig = open();
    rig.sh('truncate -s 4M ~/image; PATH=$PATH:/sbin mkfs.ext4 -q -I 128 ~/image 2>&1');
    mount(rig.a, '-o', 'loop', `${rig.home}/image`);
    rig.sh('sleep 0.$(printf %09d $((999999999 - 10#$(date +%N)))); echo 1 > file');
    await rig.replicate();
    rig.sh('echo 2 > file');
    await rig.cutOver();
    expect(rig.sh('cat "$B"/*')).toBe('2\n');
    await rig.engine.cleanup(rig.forth);
    expect(rig.sh('ls')).toBe('lost+found\n');
  });
});
