import { readFileSync } from 'node:fs';
import { ifPresent } from '../../system/errors';
import type { Runner } from '../runner';

/**
 * The option that prefers AES-GCM, which a processor with AES instructions runs several times faster than ssh's
 * first choice. It only reorders the ciphers that the user's configuration allows.
 */
export async function fastestCipher(run: Runner, ssh: readonly string[], destination: string): Promise<string[]> {
  if (!/\baes\b/.test(ifPresent(() => readFileSync('/proc/cpuinfo', 'latin1')) ?? '')) return [];
  const label = `Reading the ssh configuration for ${destination}`;
  const { stdout } = await run.read(['env', ...ssh, '-G', '--', destination], { accept: 'any', label });
  const allowed = /^ciphers (\S+)$/m.exec(stdout)?.[1]?.split(',') ?? [];
  const preferred = allowed.filter((cipher) => cipher.includes('-gcm@'));
  return preferred.length === 0 ? [] : ['-o', `Ciphers=${[...new Set([...preferred, ...allowed])].join(',')}`];
}
