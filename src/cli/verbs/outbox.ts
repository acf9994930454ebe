import { shownRecipient, shownRoute } from '../../notify/routes';
import { storeContext } from '../../store/contexts';
import type { Database } from '../../store/database';
import { dropEntries, type OutboxEntry, outboxEntries, retryEntries } from '../../store/outbox';
import type { Workspace } from '../../store/workspace';
import { untilTried } from '../../supervisor/delivery-upkeep';
import { UsageError, UserError } from '../../system/errors';
import { didYouMean } from '../../system/suggest';
import { plainLine, plural } from '../../system/text';
import { formatSpan, formatTime } from '../../system/time';
import { callerOf, logCommand } from '../caller';
import { currentWorkspace } from '../looking';
import { printJson, printLines, say } from '../output/print';
import { isoTime } from '../output/session-json';
import type { ScreenerCall } from '../screener-variables';

export async function run(call: ScreenerCall): Promise<number> {
  const [action, ...numbers] = call.args;
  if (action !== undefined && action !== 'retry' && action !== 'drop') {
    throw new UsageError(`"outbox" takes retry or drop, not "${action}".${didYouMean(action, ['retry', 'drop'])}`);
  }
  if (action === 'drop' && numbers.length === 0 && !call.flags['all']) {
    throw new UsageError('"outbox drop" needs the numbers that "screener outbox" shows, or --all.');
  }
  const workspace = await currentWorkspace(call.config);
  if (action === undefined) {
    const entries = outboxEntries(workspace.db, call.flags['all'] !== undefined);
    show(call, entries);
    if (entries.length === 0 && !call.flags['json']) say('Nothing is waiting to be delivered.');
    return 0;
  }
  const serials = chosen(workspace.db, numbers);
  const count = plural(serials.length, 'notification');
  if (serials.length === 0 || call.config.values.dry_run) {
    say(serials.length === 0 ? 'Nothing is waiting to be delivered.' : `Would ${action} ${count}.`);
    return 0;
  }
  logCommand(call.config);
  if (action === 'retry') return retry(call, workspace, serials);
  workspace.db.write(() => dropEntries(workspace.db, serials));
  say(`Dropped ${count}.`);
  return 0;
}

function chosen(db: Database, numbers: readonly string[]): number[] {
  const unsent = new Set(outboxEntries(db, false).map(({ serial }) => serial));
  for (const word of numbers) {
    if (!/^\d+$/.test(word)) throw new UsageError(`Expected a number that "screener outbox" shows, but got "${word}".`);
    if (!unsent.has(Number(word))) throw new UserError(`The outbox has no unsent number ${word}. Nothing was changed.`);
  }
  return [...(numbers.length > 0 ? new Set(numbers.map(Number)) : unsent)];
}

async function retry(call: ScreenerCall, workspace: Workspace, serials: readonly number[]): Promise<number> {
  const { db } = workspace;
  const { plugin_timeout, plugin_load_timeout } = call.config.values;
  const context = call.flags['new-settings'] && callerOf(call.config).context;
  db.write(() => retryEntries(db, serials, context && storeContext(db, context)));
  await untilTried(workspace, serials, (plugin_timeout + plugin_load_timeout + 10) * 1000);
  const wanted = new Set(serials);
  const left = outboxEntries(db, false).filter(({ serial }) => wanted.has(serial));
  show(call, left);
  say(`Sent ${serials.length - left.length} of ${plural(serials.length, 'notification')}.`);
  return left.length > 0 ? 1 : 0;
}

function show({ flags, config }: ScreenerCall, entries: readonly OutboxEntry[]): void {
  if (flags['json']) printJson(entries.map(entryJson));
  else printLines(entries.map((entry) => entryLine(entry, config.values.date_format)));
}

/** Scripts rely on these fields: add to them, and never change one. */
function entryJson({ serial, plugin, recipient, state, at, tries, error, notice }: OutboxEntry): object {
  return {
    number: serial,
    state,
    event: notice.event,
    id: notice.id,
    title: notice.title,
    plugin,
    recipient: shownRecipient(recipient) || null,
    tries,
    error,
    createdAt: notice.at,
    nextTryAt: isoTime(state === 'pending' ? at : null),
    sentAt: isoTime(state === 'sent' ? at : null),
  };
}

function entryLine(entry: OutboxEntry, dateFormat: string): string {
  const { serial, notice, error } = entry;
  const what = `${formatTime(dateFormat, Date.parse(notice.at))} ${notice.event} ${notice.id}, ${shownRoute(entry)}`;
  return plainLine(`${String(serial).padStart(5)}  ${what}: ${standing(entry)}${error ? ` <${error}>` : ''}`);
}

function standing({ state, at, error }: OutboxEntry): string {
  if (state !== 'pending') return state === 'failed' ? 'given up' : state;
  const wait = at - Date.now();
  if (wait <= 0) return 'due';
  return `${error ? 'next try' : 'held for a digest'} in ${formatSpan(wait)}`;
}
