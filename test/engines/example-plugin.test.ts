import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { exec, footballBin } from '../support/commands';
import { describeConformance } from '../support/conformance';
import { fileEngine, fileSubject } from '../support/file-subject';
import { scratch } from '../support/scratch';

// Being the cheapest engine, it also shows that the playbook finishes from each single point.
describeConformance('the example plugin', {
  engine: fileEngine,
  thorough: true,
  create: async () => fileSubject("-it's a disk"),
});

describe('a plugin in a plugin folder', () => {
  function install(name, text) {
    const subject = fileSubject();
    const folder = scratch();
    writeFileSync(join(subject.source, subject.resource), 'data');
    writeFileSync(join(folder, `football-${name}.js`), text);
    const settings = [`--football_includes=${folder}`, `--football_logdir=${folder}/logs`, `--engine=${name}`];
    const route = [subject.resource, subject.target, `--source=${subject.source}`];
    return (...words) => exec(footballBin, [...settings, 'migrate', ...route, ...words]);
  }

  test.concurrent('answers to its name, and brings its variables', async () => {
    const { status, stdout } = await install('file', readFileSync(fileEngine))('--file_sparse=never', '--dry-run');
    expect([status, stdout]).toEqual([0, expect.stringContaining('--sparse=never')]);
  });

  test.concurrent('has its secrets masked, also in errors', async () => {
    const text = `module.exports = { ...require(${JSON.stringify(fileEngine)}),
      variables: { leaky_key: { help: '', default: '', parse: String, secret: true } },
      createEngine({ values, say }) { say(values.leaky_key); throw new Error('bad key ' + values.leaky_key); } };`;
    const { stdout, stderr } = await install('leaky', text)('--leaky_key=open-sesame');
    expect([stdout, stderr]).toEqual(['***\nFAILURE (status=1): bad key ***\n', 'football: bad key ***\n']);
  });

  test.concurrent.each([
    ['exports.name = ', 'cannot be loaded'],
    ['exports.name = "half"', 'must export a name and a function createEngine'],
    ['exports.name = "half"; exports.createEngine = () => ({ check() {} })', 'The engine half lacks status, prepare'],
  ])('is refused before any step when it is only %s', async (text, problem) => {
    const { status, stderr } = await install('half', text)();
    expect([status, stderr]).toEqual([191, expect.stringContaining(problem)]);
  });
});
