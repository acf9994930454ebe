import { parseValues } from '../config/load';
import { readContext, type StoredContext } from '../store/contexts';
import type { Database } from '../store/database';
import * as lanes from '../store/outbox-lanes';
import { UserError } from '../system/errors';
import { ownProcess } from '../system/processes';
import { pause, pollUntil } from '../system/time';
import { type Message, PermanentError, type Plugin } from './api';
import { recordFailure } from './failure';
import { loadPlugin } from './load-plugin';
import { composeMessage } from './message';
import { pace } from './pace';
import { pluginContext } from './plugin-context';
import { findPlugins } from './plugin-files';
import { type NotifySettings, notifyVariables } from './variables';
import { Watchdog } from './watchdog';

const MAX_DIGEST = 2000;
/** Events come in bursts, and a new process costs more than a short wait. */
const LINGER_MILLISECONDS = 400;
const RECORD_TRIES = 20;

interface Parcel {
  entries: lanes.LaneEntry[];
  message: Message;
  context: StoredContext;
}

/**
 * Serves the lane that the supervisor has put this process on record for. It writes each result itself,
 * so a supervisor's death repeats nothing, and its own death at most the message in its hands.
 */
export async function serveLane(db: Database, contextId: number): Promise<void> {
  const watchdog = new Watchdog();
  const { pid, started } = ownProcess();
  // Under the lock, which the supervisor holds until our record is there.
  const self = db.write(() => lanes.couriers(db).find((each) => each.pid === pid && each.started === started));
  if (!self) return;
  const home = readContext(db, contextId);
  const settings = settingsOf(home);
  const promise = (seconds: number): void => lanes.saveCourier(db, { ...self, deadline: Date.now() + seconds * 1000 });
  const failDue = (error: unknown): void =>
    db.write(() => recordFailure(db, self, lanes.dueEntries(db, self, Date.now(), 1), error));

  db.write(() => promise(settings.plugin_load_timeout));
  const plugin = await watchdog.limit(settings.plugin_load_timeout, () => load(self.plugin, home)).catch(failDue);
  while (plugin && (await pollUntil(() => lanes.dueEntries(db, self, Date.now(), 1).length > 0, LINGER_MILLISECONDS))) {
    const parcel = db.write(() => {
      const taken = takeParcel(db, self, plugin, home);
      if (taken) promise(settingsOf(taken.context).plugin_timeout);
      return taken;
    });
    if (!parcel) break;
    const { entries, message, context } = parcel;
    const failure = await watchdog
      .limit(settingsOf(context).plugin_timeout, () => plugin.send?.(message, pluginContext(plugin, context.settings)))
      .then(
        () => undefined,
        (error: unknown) => ({ error }),
      );
    await record(db, () => {
      if (failure) recordFailure(db, self, entries, failure.error);
      else lanes.recordSent(db, self, entries, Date.now());
    });
    // A plugin that has failed may have left anything behind, so the next try gets a fresh process.
    if (failure) break;
  }
  db.write(() => lanes.dropCourier(db, self));
}

function settingsOf(context: StoredContext): NotifySettings {
  return parseValues(notifyVariables, context.settings);
}

function load(name: string, { cwd, umask, settings }: StoredContext): Plugin {
  process.umask(umask);
  try {
    process.chdir(cwd);
  } catch {
    // The news that a job's directory is gone must still get out.
  }
  const file = findPlugins(settings).find((each) => each.name === name);
  if (!file) throw new PermanentError(`the plugin ${name} is no longer in the plugin folders`);
  try {
    const plugin = loadPlugin(file);
    if (!plugin.send) throw new PermanentError(`${file.path} has no function send`);
    return plugin;
  } catch (error) {
    throw error instanceof UserError ? new PermanentError(error.message) : error;
  }
}

/** `undefined` when the lane must wait, or when its next entry needs a process with another environment. */
function takeParcel(db: Database, lane: lanes.Lane, plugin: Plugin, home: StoredContext): Parcel | undefined {
  const now = Date.now();
  let entries = lanes.dueEntries(db, lane, now, 1);
  const context = entries[0] && readContext(db, entries[0].contextId);
  if (!context || (context !== home && surroundings(context) !== surroundings(home))) return undefined;
  const settings = settingsOf(context);
  if (plugin.digests && !lane.urgent && settings.notify_burst > 0) {
    const due = lanes.dueEntries(db, lane, now, MAX_DIGEST);
    const sent = lanes.sentTimes(db, lane, now - settings.notify_window * 1000, settings.notify_burst);
    const step = pace(due.length, sent, settings);
    if (step.kind === 'hold') return void lanes.holdLane(db, lane, step.until);
    if (step.kind === 'digest') entries = due;
  }
  return { entries, context, message: composeMessage(lane.recipient, lanes.takeEntries(db, entries)) };
}

function surroundings({ env, cwd, umask, settings }: StoredContext): string {
  return JSON.stringify([env, cwd, umask, settings['screener_includes']]);
}

/** To leave without the record would repeat the message, so a full disk or a lock is sat out for a while. */
async function record(db: Database, change: () => void): Promise<void> {
  for (let tries = 1; ; tries++) {
    try {
      return db.write(change);
    } catch (error) {
      if (tries === RECORD_TRIES) throw error;
      await pause(1000);
    }
  }
}
