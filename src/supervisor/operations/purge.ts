import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { logPath, moveLog } from '../../session/log-files';
import { eraseSpentEnvironments } from '../../store/contexts';
import { DELETED, settleLogs, wantLogIn } from '../../store/logs';
import { stateDirOf, type Workspace } from '../../store/workspace';
import { UserError } from '../../system/errors';

export interface PurgeRule {
  /** 0 purges nothing. */
  days: number;
  archive: boolean;
  dryRun: boolean;
}

function isOld(path: string, { days }: PurgeRule): boolean {
  const modified = statSync(path, { throwIfNoEntry: false })?.mtimeMs;
  return days > 0 && modified !== undefined && Date.now() - modified > days * 86_400_000;
}

/** Archives or deletes the old logs of done sessions, and returns their paths. The records stay. */
export function purgeLogs(workspace: Workspace, rule: PurgeRule): string[] {
  const { db, logdir } = workspace;
  const candidates = "SELECT id FROM sessions WHERE state = 'done' AND log_folder = 'done' AND log_goal IS NULL";
  const path = (id: string): string => logPath(logdir, 'done', id);
  const old = rule.days > 0 ? db.tuples<[string]>(candidates).filter(([id]) => isOld(path(id), rule)) : [];
  if (rule.dryRun) return old.map(([id]) => path(id));

  const purged = db.write(() => {
    eraseSpentEnvironments(db);
    // One may have been started again since we looked.
    const ids = old.map(([id]) => id).filter((id) => db.get(`${candidates} AND id = ?`, id));
    for (const id of ids) {
      if (rule.archive) wantLogIn(db, id, 'archive/done');
      else {
        rmSync(path(id), { force: true });
        db.run('UPDATE sessions SET log_folder = ? WHERE id = ?', DELETED, id);
      }
    }
    return ids.map(path);
  });
  const failure = purged.length > 0 ? settleLogs(workspace) : undefined;
  if (failure) throw new UserError(`Not every log could be archived: ${failure}`);
  return purged;
}

/** The same for the `*.log` files under any folder, as football.sh asks of us. Logdirs in it are left alone. */
export function purgeFolder(folder: string, rule: PurgeRule, under = ''): string[] {
  const here = join(folder, under);
  if (existsSync(stateDirOf(here)) || existsSync(stateDirOf(join(here, '..')))) return [];
  return readdirSync(here, { withFileTypes: true }).flatMap((entry) => {
    const name = join(under, entry.name);
    const path = join(folder, name);
    if (entry.isDirectory()) return ['archive', 'running'].includes(entry.name) ? [] : purgeFolder(folder, rule, name);
    if (!entry.isFile() || !name.endsWith('.log') || !isOld(path, rule)) return [];
    if (rule.dryRun) return [path];
    if (rule.archive) moveLog(path, join(folder, 'archive', name));
    else rmSync(path, { force: true });
    return [path];
  });
}
