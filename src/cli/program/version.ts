import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { installFolder } from '../../system/install';

export function version(): string {
  return (JSON.parse(readFileSync(join(installFolder, 'package.json'), 'utf8')) as { version: string }).version;
}
