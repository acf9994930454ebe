#!/usr/bin/env node
// A small program on the built frame, so that the frame's tests do not depend on the real tables.
const { main } = require('../../../dist/src/cli/program/main');
const { asCount, asFlag, asPath, asText } = require('../../../dist/src/config/variable');

const text = (more) => ({ help: 'Some text', default: '', parse: asText, ...more });
const verb = (name, run, more) => ({
  name,
  usage: '[<id>...]',
  summary: `Does ${name}`,
  arity: [0, 3],
  load: async () => ({ run }),
  ...more,
});
const print = ({ config, ...call }) => {
  console.log(JSON.stringify({ ...call, ...config, exported: process.env.SAMPLE_EXPORT }));
  return 0;
};

main({
  name: 'sample',
  summary: 'Shows what it was given',
  usageStatus: 2,
  variables: {
    cron_log: text({ default: (textOf) => `${textOf('screener_logdir')}/cron.log` }),
    screener_logdir: { help: 'Where logs go', default: '/logs', parse: asPath, aliases: ['logdir'] },
    title: text(),
    session_timeout: { help: '.Seconds of silence, as in C:\\times', default: '10800', parse: asCount },
    password: text({ secret: true }),
    force: { help: 'Dangerous', default: '0', parse: asFlag, explicit: true },
    debug: { help: 'Shows stacks', default: '0', parse: asFlag },
  },
  lateVariables: (_early, names) => ({
    plugin_colour: text({ default: 'red' }),
    ...Object.fromEntries([...names].filter((name) => name.startsWith('site_')).map((name) => [name, text()])),
  }),
  verbs: {
    Samples: [
      verb('print', print, {
        aliases: ['echo'],
        details: 'A paragraph.\n\n  sample print --json',
        flags: { json: { help: 'As JSON' }, timeout: { help: 'How long', value: '<s>' } },
        claims: (word) => /^--\w+(==|=~)/.test(word),
      }),
      verb('start', print, { verbatimAfter: 1, skipsLateVariables: true }),
      verb('list', () => console.log('[{"id":"web01"},{"id":"web 02"},{"id":"$(touch ran)"}]') ?? 0, {
        flags: { json: { help: 'As JSON' } },
      }),
      verb('fill', () => require('node:fs').writeFileSync('/dev/full', 'x')),
      verb(
        'fill-later',
        () => new Promise(() => setImmediate(() => require('node:fs').writeFileSync('/dev/full', 'x'))),
      ),
      verb('strand', () => new Promise(() => {})),
    ],
  },
});
