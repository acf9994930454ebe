import { randomBytes } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { errorCode, errorMessage } from '../system/errors';
import { SHARED_TOKEN_FILE } from '../system/shared-lock';
import { quote } from '../system/shell';

/** Bash that ends with a FAILURE line, for a node on which nothing may start. `$SLURMD_NODENAME` goes before `why`. */
export function refuseOnNode(why: string): string {
  return `{ printf 'FAILURE (status=1): the node %s %s\\n' "$SLURMD_NODENAME" ${quote(why)}; exit 1; }`;
}

/** Bash that goes on only where the folder is this machine's. That one of its name exists there proves nothing. */
export function sharedFolderCheck(folder: string): string {
  try {
    const token = `[[ $(cat ${quote(`${folder}/${SHARED_TOKEN_FILE}`)} 2>/dev/null) == ${quote(tokenOf(folder))} ]]`;
    return [
      `${token} || ${refuseOnNode(`does not share ${folder}`)}`,
      `[[ -w ${quote(folder)} ]] || ${refuseOnNode(`cannot write to ${folder}`)}`,
    ].join('\n');
  } catch (error) {
    return refuseOnNode(`cannot be asked whether it shares ${folder}: ${errorMessage(error)}`);
  }
}

function tokenOf(folder: string): string {
  const path = `${folder}/${SHARED_TOKEN_FILE}`;
  if (!existsSync(path)) {
    const token = randomBytes(12).toString('hex');
    mkdirSync(folder, { recursive: true });
    try {
      // A link appears whole, and never replaces the token that another job is about to compare.
      writeFileSync(`${path}.${token}`, token);
      linkSync(`${path}.${token}`, path);
    } catch (error) {
      if (errorCode(error) !== 'EEXIST') throw error;
    } finally {
      rmSync(`${path}.${token}`, { force: true });
    }
  }
  const token = readFileSync(path, 'utf8').trim();
  if (token === '') throw new Error(`${path} is empty; remove it`);
  return token;
}
