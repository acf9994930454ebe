import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** The folder that holds package.json, seen from dist/src/system or, in tests, from src/system. */
export const installFolder: string = existsSync(join(__dirname, '../../package.json'))
  ? dirname(dirname(__dirname))
  : dirname(dirname(dirname(__dirname)));

/** The path of a built file, given as it stands under src/. */
export function builtFile(path: string): string {
  return join(installFolder, 'dist/src', path);
}

/** A plugin folder has no node_modules, yet `require('screener')` must find the screener that runs the plugin. */
export function offerOwnPackage(): void {
  const modules = require('node:module') as { _resolveFilename(request: string, ...rest: unknown[]): string };
  const resolve = modules._resolveFilename.bind(modules);
  modules._resolveFilename = (request, ...rest): string =>
    request === 'screener' ? builtFile('index.js') : resolve(request, ...rest);
}
