// Migrates 40 directory trees from a CSV, and prints each command that it runs.
const { spawn } = require('node:child_process');
const { setTimeout: pause } = require('node:timers/promises');
const { buildSite } = require('./site');

const UNLUCKY = 'mail07';
const PATIENCE_SECONDS = 300;

const site = buildSite();
const bold = (text) => (process.stdout.isTTY && !process.env.NO_COLOR ? `\x1b[1m${text}\x1b[0m` : text);

function explain(text) {
  console.log(`\n# ${text}`);
}

async function type(command, expected = 0) {
  console.log(bold(`$ ${command}`));
  const options = { cwd: site.folder, env: site.env, stdio: ['ignore', 'inherit', 1] };
  const status = await new Promise((resolve) => spawn('bash', ['-c', command], options).on('exit', resolve));
  if (status !== expected) throw new Error(`"${command}" ended with ${status}, not ${expected}`);
}

async function untilWaiting(count) {
  for (const deadline = Date.now() + PATIENCE_SECONDS * 1000; Date.now() < deadline; await pause(500)) {
    const sessions = site.sessions();
    if (sessions.filter(({ state }) => state === 'waiting').length === count) return;
    const broken = sessions.find(({ state, endedAt }) => endedAt !== null && state !== 'done');
    if (broken) throw new Error(`${broken.id} ended as ${broken.state}: ${broken.cause}`);
  }
  throw new Error(`${count} sessions did not reach their gates`);
}

async function demo() {
  const wave = site.resources.filter((name) => !name.startsWith('archive'));
  explain(
    `${site.folder} holds ${site.resources.length} volumes under old/; services are writing to ${site.busy.length} of them.`,
  );
  await type('head -4 volumes.csv');
  await type("grep '^[a-z]' confs/football-demo.conf");

  explain('A dry run shows what a filter selects. Without a command column, each row is a "football migrate".');
  await type("screener run volumes.csv --wave==1 --resource=~'^db0[12]' --dry-run");

  explain('Start the first wave. Each row gets a terminal of its own, which "screener attach <id>" would join.');
  await type('screener run volumes.csv --wave==1');

  explain('They copy while the services run, and then wait at a gate. Nobody is offline yet.');
  await untilWaiting(wave.length);
  await type('screener list');

  explain('Let one go first: stop, last sync, verify, start.');
  await type('screener continue db01 && screener wait db01');
  await type('screener show db01');

  explain(`Meanwhile somebody unmounts the disk of ${UNLUCKY}, which leaves an empty directory.`);
  await type(`mv old/${UNLUCKY} unmounted && mkdir old/${UNLUCKY}`);

  explain('Release all the others.');
  await type('screener continue 2>&1 | tail -3');
  await type(`screener wait ${UNLUCKY}`, 1);
  await type('screener wait 2>/dev/null; screener list-done | wc -l');

  explain('Football would not copy the emptiness over the good copy. Mend the cause, and restart.');
  await type(`rmdir old/${UNLUCKY} && mv unmounted old/${UNLUCKY}`);
  await type(`screener restart ${UNLUCKY}`);
  await untilWaiting(1);
  await type(`screener continue ${UNLUCKY} && screener wait ${UNLUCKY}`);
  await type(`screener history ${UNLUCKY}`);

  explain('The same list again starts nothing.');
  await type('screener run volumes.csv --wave==1 2>&1 | tail -3');

  explain('Compare every tree with its source.');
  await type('for tree in $(ls new); do diff -r --no-dereference "old/$tree" "new/$tree" || exit; done');
  await type(`test "$(ls new | wc -l)" = ${wave.length}`);
  const done = site.sessions().filter(({ state }) => state === 'done').length;
  if (done !== wave.length) throw new Error(`only ${done} of ${wave.length} sessions are done`);
  console.log(`\nAll ${done} targets equal their sources.`);
}

process.on('exit', site.remove);
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1));
demo().then(
  () => process.exit(0),
  (error) => {
    console.error(`\nThe demo failed: ${error.message}`);
    process.exit(1);
  },
);
