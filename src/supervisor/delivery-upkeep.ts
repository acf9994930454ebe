import { parseValues } from '../config/load';
import { findPlugins } from '../notify/plugin-files';
import { shownRoute } from '../notify/routes';
import { notifyVariables } from '../notify/variables';
import { anyUnderWay, countUndelivered, dropSentBefore, hurryEntries, outboxEntries } from '../store/outbox';
import type { Workspace } from '../store/workspace';
import { plural } from '../system/text';
import { pollUntil } from '../system/time';
import { ensureSupervisor, pokeSupervisor } from './control';
import { type Finding, finding } from './doctor/finding';

type Texts = Readonly<Record<string, string>>;

const KEEP_SENT_MILLISECONDS = 7 * 86_400_000;
/** Jobs call `cron` too, and must not be held up by a mail server. */
const CRON_WAIT_MILLISECONDS = 3000;

/** The part of `cron` that concerns the outbox and the plugins. Returns what is worth a note in its log. */
export async function tendNotifications(workspace: Workspace, texts: Texts): Promise<string[]> {
  const { db } = workspace;
  const hurried = db.write(() => {
    dropSentBefore(db, Date.now() - KEEP_SENT_MILLISECONDS);
    return hurryEntries(db, Date.now());
  });
  const [notes] = await Promise.all([runCronHooks(texts), untilTried(workspace, hurried, CRON_WAIT_MILLISECONDS)]);
  const undelivered = countUndelivered(db);
  return undelivered > 0 ? [...notes, `${plural(undelivered, 'notification')} undelivered`] : notes;
}

/** Waits until these entries, which were just made due, have been sent or have failed once more. */
export async function untilTried(
  workspace: Workspace,
  serials: readonly number[],
  milliseconds: number,
): Promise<void> {
  if (serials.length === 0) return;
  const dueAt = Date.now();
  pokeSupervisor(workspace);
  await pollUntil(() => {
    ensureSupervisor(workspace);
    return !anyUnderWay(workspace.db, serials, dueAt);
  }, milliseconds);
}

/** None of our own plugins has a cron hook. */
async function runCronHooks(texts: Texts): Promise<string[]> {
  const notes = findPlugins(texts).map(async (file) => {
    if (file.stock) return [];
    const { callPlugin } = await import('../notify/call-plugin');
    const reply = await callPlugin(file, { kind: 'cron' }, texts, parseValues(notifyVariables, texts));
    return reply.ok ? [] : [`the plugin ${file.path} failed: ${reply.reason}`];
  });
  return (await Promise.all(notes)).flat();
}

export function checkOutbox({ db }: Workspace): Finding[] {
  const undelivered = outboxEntries(db, false).filter(({ error }) => error !== null);
  const last = undelivered.at(-1);
  const detail = last
    ? `${undelivered.length} undelivered; the last, ${shownRoute(last)}: ${last.error}`
    : 'none is undelivered';
  return [finding('notifications', detail, !last, 'see "screener outbox", then retry or drop them', 'warning')];
}
