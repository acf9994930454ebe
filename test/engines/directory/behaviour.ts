import { existsSync, readFileSync, statSync } from 'node:fs';
import { picture } from './rig';

const asRoot = process.getuid() === 0;

const EVERY_KIND = String.raw`
  mkdir -p d/e/f empty locked 'x y' $'\xff\xfe' other
  echo one > d/one; echo two > d/e/f/two; : > nothing; echo in > locked/in; echo same > other/one
  for name in -rf '#hash' ';semi' "it's \"so\"" $'new\nline' $'tab\tbed' $'\xff\xfe/\xe4' 'back\#101' '*' ' lead' \
    '$(touch pwned)' 'grün' "$(printf %0255d 0)"; do echo "$name" > "./$name"; done
  ln d/one d/e/link; ln d/one 'x y/link'; ln d/e/f/two $'\xff\xfe/two'
  ln -s d/one relative; ln -s "$HOME" outside; ln -s nowhere d/dangling; ln -s $'\xff' other/dangling
  mkfifo fifo; ln fifo d/fifo
  truncate -s 16M sparse; echo middle | dd of=sparse bs=1M seek=8 conv=notrunc status=none
  setfattr -n user.colour -v blue d/one d/e . $'\xff\xfe'
  setfacl -m u:4321:r nothing; setfacl -d -m u:4321:rx other
  if [ $(id -u) = 0 ]; then chown -h 1234:5678 d/e/f/two d/e relative; mknod null c 1 3; fi
  chmod 4755 d/e/f/two; chmod 1777 empty; chmod 555 locked; chmod 750 .
  touch -hd '2001-02-03 04:05:06.123456789' relative d/one d/e
  touch -d '2040-01-01' nothing`;

/** Each is done to a source that has been copied and verified. */
const CHANGES = String.raw`
  keep() { touch -r "$1" "$HOME/time"; eval "$2"; touch -r "$HOME/time" "$1"; }
  keep other/one 'echo SAME > other/one'
  keep ./-rf 'echo -RF > new; mv new ./-rf'
  keep d 'rm d/dangling'
  rm -r d/e/f; echo file > d/e/f
  rm nothing; mkdir nothing; echo child > nothing/child
  rm outside; mkdir outside; echo inside > outside/escaped
  rmdir empty; ln -s "$HOME" empty
  ln -sfn elsewhere relative
  cp -p d/one apart; mv apart d/e/link; ln -f grün '#hash'
  mv 'x y' moved; mv $'\xff\xfe' "$HOME/left"; rm "$HOME/left/two"
  chmod 755 locked; echo again > locked/in; chmod 555 locked
  chmod 600 ';semi'; setfattr -n user.size -v big '*' other; setfattr -x user.colour d/one`;

/** What holds for every way of copying a directory. `open` gives a rig. */
export function copiesFaithfully(open) {
  test('keeps every kind of entry and attribute, and follows every kind of change, there and back', async () => {
    const rig = open({ names: ["-it's [a] *", 'b $(x) "y"/new'] });
    rig.sh(EVERY_KIND);
    await rig.replicate();
    rig.expectEqual();
    expect(statSync(`${rig.b}/sparse`).blocks).toBeLessThan(1000);

    rig.sh(CHANGES);
    await rig.cutOver();
    rig.expectEqual();
    expect(existsSync(`${rig.home}/escaped`)).toBe(false);

    rig.sh('cd "$B"; echo more >> moved/link; rm fifo; echo new > $\'\\xf6\'');
    const served = picture(rig.b);
    await rig.engine.prepare(rig.back);
    await rig.cutOver(rig.back);
    expect(picture(rig.a)).toBe(served);

    await rig.engine.checkCleanup(rig.back);
    await rig.engine.cleanup(rig.back);
    expect(existsSync(rig.b)).toBe(false);
    expect(picture(rig.a)).toBe(served);
    if (!asRoot) rig.sh('chmod 755 locked');
  });
}

/** What the engines do about faults and other writers. */
export function losesNothing(open) {
  const replicated = async (settings) => {
    const rig = open(settings);
    rig.sh('mkdir d; echo one > d/one; echo two > two; echo three > three');
    await rig.replicate();
    return rig;
  };
  const rewrite = (file) => `touch -r ${file} ~/time; echo ONE > ${file}; touch -r ~/time ${file}`;

  test('moves only what changed inside the downtime, also after a restart', async () => {
    const rig = await replicated();
    rig.sh('echo 2 > two');
    const before = statSync(`${rig.b}/d/one`);
    rig.restart();
    await rig.cutOver();
    rig.expectEqual();
    expect(rig.context.bytes).toBe(2);
    expect(statSync(`${rig.b}/d/one`).ctimeMs).toBe(before.ctimeMs);
    expect(rig.context.commands.filter(({ input }) => `${input}`.includes('one'))).toEqual([]);
  });

  test('a change of an attribute of the root alone arrives', async () => {
    const rig = await replicated();
    rig.sh('setfattr -n user.a -v 1 . d');
    await rig.engine.catchUp(rig.forth);
    rig.sh('setfattr -x user.a .; chmod 711 .');
    await rig.cutOver();
    rig.expectEqual();
  });

  test('mends a copy that was changed behind its back, without following its symlinks', async () => {
    const rig = await replicated();
    rig.sh(`echo new > d/new; cd "$B"; ${rewrite('two')}; rm -r d three; mkdir ~/out; ln -s ~/out d`);
    await rig.cutOver();
    rig.expectEqual();
    expect(rig.sh('ls ~/out')).toBe('');
    expect(rig.context.warnings.join()).toMatch(/Something else changed/);
  });

  test.each([
    ['a copied source file', 'echo 3 > three', /still being written to: "three".*stop_cmd/],
    ['an untouched source file', rewrite('d/one'), /still being written to: "d\/one".*stop_cmd/],
    ['a removed source file', 'rm two', /still being written to: "two".*stop_cmd/],
    ['a fresh copy', `cd "$B"; ${rewrite('three')}`, /differs from .* in "three"/],
    ['an old copy', `cd "$B"; ${rewrite('d/one')}`, /Something else wrote to .*"d\/one"/],
  ])('verification finds a write to %s after the last sync', async (_, write, complaint) => {
    const rig = await replicated();
    rig.sh('echo new > three');
    await rig.engine.finalSync(rig.forth);
    rig.sh(write);
    await expect(rig.engine.verify(rig.forth)).rejects.toThrow(complaint);
    await rig.cutOver();
    rig.expectEqual();
  });

  test('refuses foreign data, before and after the first pass, until resync', async () => {
    const rig = open();
    rig.sh('echo ours > file; mkdir "$B"; echo theirs > "$B/file"');
    await expect(rig.engine.check(rig.forth)).rejects.toThrow(/is not empty: it holds "file"/);
    await rig.engine.prepare(rig.forth);
    await expect(rig.engine.catchUp(rig.forth)).rejects.toThrow(/is not empty/);
    rig.sh('rm "$B/file"; mkdir "$B/lost+found"');
    await rig.replicate();
    rig.sh('rmdir "$B/lost+found"; echo theirs > "$B/late"');
    await expect(rig.engine.catchUp(rig.forth)).rejects.toThrow(/holds "late", which this migration did not put/);
    expect(readFileSync(`${rig.b}/late`, 'utf8')).toBe('theirs\n');
    await rig.engine.resync(rig.forth);
    await rig.cutOver();
    rig.expectEqual();
  });

  test.each([
    ['has gone empty', 'rm -r ./*', /has gone empty/],
    ['is missing', 'mv "$A" ~/away', /is missing/],
    ['is another directory', 'mv "$A" ~/away; mkdir "$A"; echo x > "$A/pid"', /is another directory/],
  ])('keeps the copy when the source %s', async (_, loss, complaint) => {
    const rig = await replicated();
    const copy = picture(rig.b);
    rig.sh(loss);
    rig.restart();
    await expect(rig.engine.check(rig.forth)).rejects.toThrow(complaint);
    await expect(rig.engine.finalSync(rig.forth)).rejects.toThrow(complaint);
    expect(picture(rig.b)).toBe(copy);
    expect(await rig.engine.describeLoss(rig.forth)).toMatch(/^every write since \d{4}-/);
  });

  test('neither cleanup nor the way back destroys a late write to the source', async () => {
    const rig = await replicated();
    await rig.cutOver();
    rig.sh(rewrite('d/one'));
    await expect(rig.engine.checkCleanup(rig.forth)).rejects.toThrow(/is kept: "d\/one" changed/);
    await expect(rig.engine.cleanup(rig.forth)).rejects.toThrow(/is kept: "d\/one" changed/);
    await expect(rig.engine.finalSync(rig.back)).rejects.toThrow(/has diverged: "d\/one"/);
    expect(await rig.engine.status(rig.forth)).toMatchObject({ from: 'diverged', to: 'copy' });
    expect(rig.sh('cat d/one')).toBe('ONE\n');
    await rig.engine.resync(rig.back);
    await rig.cutOver(rig.back);
    expect(rig.sh('cat d/one')).toBe('one\n');
  });

  test('cleanup needs the copy, goes on after a kill, and leaves room for a failback', async () => {
    const rig = await replicated();
    rig.sh('ln two d/two');
    await rig.cutOver();
    rig.sh('mv "$B" ~/away; mkdir "$B"');
    await expect(rig.engine.checkCleanup(rig.forth)).rejects.toThrow(/no longer holds the copy/);
    rig.sh('rmdir "$B"; mv ~/away "$B"; rm -r d');
    await rig.engine.cleanup(rig.forth);
    await rig.engine.cleanup(rig.forth);
    expect(await rig.engine.status(rig.forth)).toMatchObject({ from: 'absent', to: 'copy' });
    rig.restart();
    await rig.replicate(rig.back);
    await rig.cutOver(rig.back);
    rig.expectEqual();
  });

  test('status tells the lag', async () => {
    const rig = open();
    rig.sh('echo one > one');
    expect(await rig.engine.status(rig.forth)).toMatchObject({ from: 'copy', to: 'absent' });
    await expect(rig.engine.forcePromote(rig.forth)).rejects.toThrow(/no pass has finished/);
    await rig.replicate();
    expect(await rig.engine.status(rig.forth)).toMatchObject({ to: 'copy', lagBytes: 0, lagSeconds: 0 });
    rig.sh('echo 12345 > two');
    expect(await rig.engine.status(rig.forth)).toMatchObject({
      lagBytes: 6,
      detail: expect.stringMatching(/^"two" not copied/),
    });
  });

  test('bwlimit slows the passes, and a pass that is cut short leaves whole files and is taken up again', async () => {
    const rig = await replicated();
    rig.sh('head -c 3M /dev/urandom > two; truncate -s 9M two; setfattr -n user.a -v 1 two');
    const stop = () => rig.context.stop.abort(new Error('stopped'));
    rig.restart({ variables: { ...rig.variables, bwlimit: '100K' }, progress: stop });
    await expect(rig.engine.catchUp(rig.forth)).rejects.toThrow('stopped');
    expect(readFileSync(`${rig.b}/two`, 'utf8')).toBe('two\n');

    rig.restart({ variables: { ...rig.variables, bwlimit: '2M' } });
    const started = Date.now();
    await rig.engine.catchUp(rig.forth);
    expect(Date.now() - started).toBeGreaterThan(1000);
    await rig.cutOver();
    rig.expectEqual();
    expect(statSync(`${rig.b}/two`).blocks * 512).toBeLessThan(4 << 20);
  });
}
