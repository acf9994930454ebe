// Writes dist/src/modules.pack, which src/system/packed.ts reads: the length of the index, the index as JSON,
// and each module's source followed by V8's compiled form of it.
const { existsSync, readdirSync, readFileSync, renameSync, writeFileSync } = require('node:fs');
const { setFlagsFromString } = require('node:v8');
const { Script } = require('node:vm');

const ROOT = 'dist/src';

function compile(source, filename) {
  // V8 would leave out every function that has not run yet, and takes the result only under the flags that made it.
  setFlagsFromString('--no-lazy');
  const script = new Script(source, { filename });
  setFlagsFromString('--lazy');
  return script.createCachedData();
}

const index = {};
const parts = [];
let offset = 0;
for (const file of readdirSync(ROOT, { recursive: true }).sort()) {
  const name = /^(.+)\.js$/.exec(file)?.[1];
  const code = name && existsSync(`src/${name}.ts`) ? readFileSync(`${ROOT}/${file}`, 'utf8') : undefined;
  if (code === undefined || code.startsWith('#!')) continue;
  const source = `(function (exports, require, module, __filename, __dirname) {${code}\n})`;
  const pair = [Buffer.from(source), compile(source, `${ROOT}/${file}`)];
  index[name] = [offset, pair[0].length, pair[1].length];
  parts.push(...pair);
  offset += pair[0].length + pair[1].length;
}

const json = Buffer.from(JSON.stringify(index));
const length = Buffer.alloc(4);
length.writeUInt32BE(json.length);
// A running process keeps reading the pack that it has opened.
writeFileSync(`${ROOT}/modules.new`, Buffer.concat([length, json, ...parts]));
renameSync(`${ROOT}/modules.new`, `${ROOT}/modules.pack`);
