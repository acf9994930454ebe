// Does what tsc does not: copies the files that are not TypeScript into dist, and makes the commands executable.
const { chmodSync, cpSync, existsSync } = require('node:fs');
const { bin } = require('../package.json');

for (const folder of ['src', 'plugins'].filter((path) => existsSync(path))) {
  cpSync(folder, `dist/${folder}`, { recursive: true, filter: (path) => !path.endsWith('.ts') });
}
for (const command of Object.values(bin).filter((path) => existsSync(path))) chmodSync(command, 0o755);
