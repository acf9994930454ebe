// An entry point imports this first. Our other modules then come from one file, already compiled, which
// shortens every start. scripts/pack-modules.js writes it; without it, or on another Node, they load as usual.
import { existsSync, openSync, readSync } from 'node:fs';
import Module from 'node:module';
import { dirname, join } from 'node:path';
import { Script } from 'node:vm';

/** By path under dist/src, without `.js`. The offset counts from the end of the index. */
type Index = Record<string, [offset: number, sourceBytes: number, compiledBytes: number] | undefined>;

const root = dirname(__dirname);
const packPath = join(root, 'modules.pack');

/** For `./a/b` and `../../a`, at a tenth of the cost of `path.join`. */
function resolveFrom(folder: string, request: string): string {
  if (request.startsWith('../')) return resolveFrom(folder.slice(0, folder.lastIndexOf('/')), request.slice(3));
  return `${folder}/${request.startsWith('./') ? request.slice(2) : request}`;
}

function servePack(fd: number): void {
  const read = (offset: number, length: number): Buffer => {
    const bytes = Buffer.allocUnsafeSlow(length);
    readSync(fd, bytes, 0, length, offset);
    return bytes;
  };
  const indexBytes = read(0, 4).readUInt32BE();
  const index = JSON.parse(read(4, indexBytes).toString()) as Index;
  const usual = Module.prototype.require;

  Module.prototype.require = function (this: Module, request: string): unknown {
    const path = request.startsWith('.') && this.path.startsWith(root) ? resolveFrom(this.path, request) : '';
    const entry = path.startsWith(root) ? index[path.slice(root.length + 1)] : undefined;
    if (!entry) return usual.call(this, request);
    const filename = `${path}.js`;
    const known = require.cache[filename];
    if (known) return known.exports;

    const [offset, sourceBytes, compiledBytes] = entry;
    const bytes = read(4 + indexBytes + offset, sourceBytes + compiledBytes);
    const script = new Script(bytes.toString('utf8', 0, sourceBytes), {
      filename,
      cachedData: bytes.subarray(sourceBytes),
    });
    const loading = Object.assign(new Module(filename), { filename, paths: module.paths });
    require.cache[filename] = loading;
    try {
      script.runInThisContext()(
        loading.exports,
        (name: string) => loading.require(name),
        loading,
        filename,
        loading.path,
      );
    } catch (error) {
      delete require.cache[filename];
      throw error;
    }
    loading.loaded = true;
    return loading.exports;
  } as NodeJS.Require;
}

if (existsSync(packPath)) servePack(openSync(packPath, 'r'));
