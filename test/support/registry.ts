import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { root } from './commands';
import { beforeRemoval } from './scratch';

const SQLITE = 'node_modules/better-sqlite3';
/** Other packages; and, for speed, the sources of native code and its binaries for other systems. */
const LEFT_OUT = ['node_modules', 'deps', 'third_party', 'prebuilds/win32*', 'prebuilds/darwin*'].map(
  (path) => `--exclude=./${path}`,
);

const readJson = (path) => JSON.parse(readFileSync(join(root, path), 'utf8'));

function archive(folder, ...args) {
  const tar = spawn('tar', [
    '-c',
    '--use-compress-program=gzip -1',
    '--hard-dereference',
    '-C',
    join(root, folder),
    ...args,
  ]);
  return buffer(tar.stdout);
}

/**
 * An npm registry on loopback that serves what is installed in the checkout, and the SQLite binary that was compiled
 * there. Returns the environment in which npm asks nobody else and compiles nothing.
 */
export async function startRegistry() {
  const folders = Object.keys(readJson('package-lock.json').packages).filter(
    (folder) => folder !== '' && existsSync(join(root, folder, 'package.json')),
  );
  const archives = new Map();
  const once = (name, make) => archives.get(name) ?? archives.set(name, make()).get(name);

  function answer(path) {
    if (path.startsWith('-/sqlite/')) return once('sqlite', () => archive(SQLITE, 'build/Release/better_sqlite3.node'));
    const folder = folders[/^-\/(\d+)\.tgz$/.exec(path)?.[1]];
    if (folder) {
      return once(folder, () =>
        archive(
          folder,
          ...LEFT_OUT,
          ...(folder === SQLITE ? ['--exclude=./build'] : []),
          '--transform=s,^\\.,package,',
          '.',
        ),
      );
    }
    const versions = folders.flatMap((each, index) => {
      if (!each.endsWith(`node_modules/${path}`)) return [];
      const manifest = readJson(`${each}/package.json`);
      return [[manifest.version, { ...manifest, dist: { tarball: `${url}/-/${index}.tgz` } }]];
    });
    return versions.length > 0 && JSON.stringify({ name: path, versions: Object.fromEntries(versions) });
  }

  const server = createServer(async (request, response) => {
    const body = await answer(decodeURIComponent(request.url.slice(1)));
    response.writeHead(body ? 200 : 404).end(body || '{}');
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  beforeRemoval(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}`;
  return {
    npm_config_registry: url,
    npm_config_audit: 'false',
    npm_config_fund: 'false',
    npm_config_update_notifier: 'false',
    npm_config_better_sqlite3_binary_host: `${url}/-/sqlite`,
    // Should it come to node-gyp after all, that fails and does not fetch headers.
    npm_config_nodedir: '/nonexistent',
  };
}
