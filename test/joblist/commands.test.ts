import { execFileSync } from 'node:child_process';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { commandsOf, listOf } from './lists';

test('the id is the first column that matches, and the command the first other one', () => {
  expect(commandsOf('command_resource;screen_id;my_command;command\na;b;c;d')).toEqual([['a', 'c']]);
  expect(commandsOf('Job;Host\nrun;a', { csv_id_fields: '^Host$', csv_cmd_fields: 'x|job' })).toEqual([['a', 'run']]);
});

test('without a command column it is column one', () => {
  const { jobs, notes } = listOf('todo;resource\necho a;a');
  expect(jobs[0].command).toBe('echo a');
  expect(notes).toEqual([expect.stringContaining('column one, "todo"')]);
});

test('every match of csv_remove is cut out', () => {
  expect(commandsOf('resource;command\na;x --screener y --screener')).toEqual([['a', 'x  y']]);
  expect(commandsOf('resource;command\na;x -v1 -v22', { csv_remove: ' -v[[:digit:]]+' })).toEqual([['a', 'x']]);
});

test('a row with an empty id is skipped with a message', () => {
  expect(listOf('resource;command\n;echo\na;b')).toMatchObject({
    jobs: [{ id: 'a' }],
    notes: ['Skipped for an empty id: line 2.'],
  });
});

test('a ticket number in the first column is no comment', () => {
  expect(commandsOf('ticket;resource;command\n#4711;a;x\n# #4712;b;x')).toEqual([['a', 'x']]);
});

test('a resource maps to a safe id, and a title column gives the title', () => {
  expect(listOf('resource;Title;command\npool/image;Shop;x').jobs).toMatchObject([
    { id: 'pool%2Fimage', title: 'Shop' },
  ]);
});

describe('football', () => {
  const list = 'resource;source;target;engine;token;force;logdir\np/a;/old dir;/new;rbd;hush;1;/x\nb;s;-t;;;;';

  test('is the default command, with columns as options and secrets in the environment', () => {
    const { jobs, notes } = listOf(list);
    expect(jobs.map(({ command, env }) => [command, env])).toEqual([
      ["football migrate p/a /new '--source=/old dir' --engine=rbd", { token: 'hush' }],
      ['football migrate --source=s -- b -t', {}],
    ]);
    expect(jobs[0].columns.token).toBe('********');
    expect(notes.join('\n')).toMatch(/"force" sets nothing.*"logdir" sets nothing.*variables: engine, token\./s);
  });

  test('gets its variables through the environment under any other command', () => {
    expect(listOf(list, { template: 'football replicate {resource} {target} --screener' }).jobs[0]).toEqual(
      expect.objectContaining({
        command: 'football replicate p/a /new',
        env: { source: '/old dir', engine: 'rbd', token: 'hush' },
      }),
    );
  });

  test('has its values checked with the list, but those of other tools are left alone', () => {
    expect(() => listOf('resource;source;target;retries\na;b;c;many')).toThrow(
      'line 2: retries must be a whole number',
    );
    expect(() => listOf('resource;source;target\na;;c')).toThrow('line 2: the source is empty');
    expect(listOf('resource;command;retries\na;tool;many').jobs[0].env).toEqual({ retries: 'many' });
  });
});

describe('--command', () => {
  test("outranks the command column, and leaves the shell's braces alone", () => {
    const template = "tool {Dst Net} ${HOME} {a,b} {} | awk '{{print}}' && { true; }";
    expect(commandsOf('resource;dst_net;command\na;n 1;x', { template })).toEqual([
      ['a', "tool 'n 1' ${HOME} {a,b} {} | awk '{print}' && { true; }"],
    ]);
  });

  test('hands any value to the command unchanged, inside quotes too', () => {
    const text = fc.string({ unit: fc.constantFrom(...'a "\'`$\\(){};*!#~\n'), maxLength: 10 });
    const values = ['$(echo ran)', ...fc.sample(text, { seed: 1, numRuns: 60 })].map((value) => `x${value}x`);
    const csv = stringify(
      values.map((v, index) => ({ screen_id: `j${index}`, v })),
      { header: true },
    );
    const template = `printf '%s\\0' {v} "{v}" '{v}' "$(printf %s {v})" $unset{v} '\\'{v} "\\"'{v}"`;
    const script = listOf(csv, { template }).jobs.map(({ command }) => command);
    const printed = execFileSync('bash', ['--norc'], { input: script.join('\n'), encoding: 'utf8' });
    expect(printed.split('\0').slice(0, -1)).toEqual(values.flatMap((v) => [v, v, v, v, v, `\\${v}`, `"'${v}`]));
  });

  test.each([
    ['tool {resuorce}', 'has no column "resuorce". Did you mean "resource"?'],
    ["awk '{print}'", 'write {{print}}'],
    ['echo `echo {resource}`', 'cannot be quoted safely'],
    ['echo "$(({resource}))"', 'cannot be quoted safely'],
    ['true # {resource}', 'cannot be quoted safely'],
    ['tool {token}', 'a secret'],
    ['tool {note}', 'has "note" twice, as columns 3 and 4'],
    [' ', '--command needs a command'],
  ])('refuses %s', (template, message) => {
    expect(() => listOf('resource;token;note;Note\na;b;c;d', { template })).toThrow(message);
  });
});
