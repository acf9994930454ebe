// Ends the demo's sessions, which would outlive it, and removes the folder that it is given.
// It begins when its input ends, so also after the demo was killed.
const { spawnSync } = require('node:child_process');
const { rmSync } = require('node:fs');

const screener = (...words) => spawnSync('screener', words, { encoding: 'utf8' }).stdout;

process.stdin.resume().on('end', () => {
  screener('campaign', 'cancel', 'images');
  const open = JSON.parse(screener('list', '--json') || '[]').filter(({ endedAt }) => endedAt === null);
  if (open.length > 0) screener('kill', ...open.map(({ id }) => id));
  screener('supervisor', 'stop');
  rmSync(process.argv[2], { recursive: true, force: true, maxRetries: 5 });
});
