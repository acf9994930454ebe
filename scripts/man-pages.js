// Writes each command's man page and bash completion into dist, from the tables that also give its help.
const { execFile } = require('node:child_process');
const { existsSync, mkdirSync, writeFileSync } = require('node:fs');
const { dirname } = require('node:path');
const { bin } = require('../package.json');

function generate(name, args, file) {
  // No conf file and no plugin of the machine that builds may shape the result.
  const isolated = [`--${name}_confs=`, `--${name}_includes=`];
  execFile(process.execPath, [bin[name], ...isolated, ...args], { env: {} }, (error, text) => {
    if (error) throw error;
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  });
}

for (const name of Object.keys(bin).filter((each) => existsSync(bin[each]))) {
  generate(name, ['help', '--man'], `dist/man/${name}.1`);
  generate(name, ['completion'], `dist/completions/${name}`);
}
