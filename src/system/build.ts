import { statSync } from 'node:fs';
import { builtFile } from './install';

/** Names the installation that this process runs from; every build and every upgrade in place changes it. */
export function currentBuild(): string {
  return buildAt(builtFile('modules.pack'));
}

/** The files of that installation have been replaced or removed. */
export function isOutdated(build: string): boolean {
  return buildAt(build.slice(build.indexOf(' ') + 1)) !== build;
}

function buildAt(entry: string): string {
  const stat = statSync(entry, { throwIfNoEntry: false });
  return `${stat?.ino}:${stat?.ctimeMs} ${entry}`;
}
