// npm run screenshot: remakes docs/dashboard.svg from the real dashboard, halfway through the demo's migration.
const { spawnSync } = require('node:child_process');
const { mkdirSync, renameSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { buildSite } = require('../examples/demo/site');
const { runInTerminal } = require('./emulated-terminal');
const { terminalSvg } = require('./terminal-svg');

const PICTURE = join(__dirname, '../docs/dashboard.svg');

const SLOW_START = 'start_cmd="$start_cmd; until test -e go; do sleep 0.2; done"\n';

const site = buildSite();
const options = { cwd: site.folder, env: { ...site.env, screener_host: 'demo', LOGNAME: 'operator' } };

function screener(...words) {
  const { status, stderr } = spawnSync('screener', words, { ...options, encoding: 'utf8' });
  if (status !== 0) throw new Error(`screener ${words.join(' ')} ended with ${status}: ${stderr}`);
}

async function main() {
  const top = runInTerminal('screener', ['top'], { ...options, cols: 112, rows: 35 });
  const queue = (...words) => screener('queue', 'volumes.csv', ...words);

  // Many are through, and one has lost its disk.
  queue('--resource=~^(web0.|web1[0-6]|mail0[1-9])$', '--parallel=25');
  await top.shows(/ 25 waiting/);
  renameSync(join(site.folder, 'old/mail07'), join(site.folder, 'unmounted'));
  mkdirSync(join(site.folder, 'old/mail07'));
  writeFileSync(join(site.folder, 'confs/football-slow.postconf'), SLOW_START, { mode: 0o644 });
  queue('--resource=~^db0[1-4]$', '--parallel=29');
  await top.shows(/ 29 waiting/);
  screener('continue', '25');
  await top.shows(/ 24 done/);

  // Three stay at their gates, one is slow to come up again, and the others copy slowly enough to be seen at it.
  screener('continue', 'db04');
  options.env.bwlimit = '12';
  queue('--wave==1', '--parallel=9');
  await top.shows(/running .* [6-9]\d%/);
  top.type('/db01\r');
  await top.shows(/1 of \d+/);
  top.type('\x1b');
  await top.shows(/ sessions [\s\S]*─ db01 .*\n.*\S[\s\S]*c continue/);
  writeFileSync(PICTURE, terminalSvg(top.terminal, 'screener top during a migration of 40 volumes'));
  top.type('q');
  await top.ended;
  console.log(`Wrote ${PICTURE}`);
}

process.on('exit', () => {
  writeFileSync(join(site.folder, 'go'), '');
  site.remove();
});
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1));
main().then(
  () => process.exit(0),
  (error) => {
    console.error(error.message);
    process.exit(1);
  },
);
