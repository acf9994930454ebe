import { existsSync, writeFileSync } from 'node:fs';
import { parseValues } from '../../../src/config/load';
import { flagfilePath, readFlagfile } from '../../../src/session/flagfiles';
import { parseMarkers } from '../../../src/session/markers';
import { exitCodes, sessionVariables, waitTexts } from '../../../src/session/variables';
import { campaignOverviews } from '../../../src/store/campaigns/overview';
import { Standings } from '../../../src/store/campaigns/standing';
import { commitEvents } from '../../../src/store/changes';
import { Database } from '../../../src/store/database';
import { findSession } from '../../../src/store/sessions';
import { openWorkspace } from '../../../src/store/workspace';
import { campaignDuty } from '../../../src/supervisor/campaigns/duty';
import { queueRows } from '../../../src/supervisor/operations/campaign-queue';
import { listOf } from '../../joblist/lists';
import { scratch } from '../../support/scratch';

export const MONDAY = Date.parse('2027-01-04T00:00Z');

/** `{ parallel: 2, limit: ['a:1', 'b:2'] }` as the command line hands it on. */
export function optionsOf(options) {
  return Object.fromEntries(Object.entries(options).map(([name, value]) => [name, [value].flat().map(String)]));
}

/**
 * The real store and duty under a clock of ours, with the test in the place of the jobs.
 * The test file mocks supervisor/control, so that no supervisor is started.
 */
export function campaignRig() {
  let now = MONDAY;
  jest.spyOn(Date, 'now').mockImplementation(() => now);
  const settings = { screener_logdir: scratch(), notify_plugins: 'hook', hook_events: 'breaker summary' };
  const values = parseValues(sessionVariables, settings);
  const opened = openWorkspace(values);
  opened.db.close();
  const workspace = { ...opened, db: new Database(':memory:') };
  const { db, logdir } = workspace;
  const caller = {
    user: 'operator',
    context: { env: { TOKEN: 'secret' }, cwd: '/', umask: 0o22, settings, options: [] },
  };
  const commit = (id, ...events) => {
    const dated = events.map((event) => ({ ...event, at: now }));
    db.write(() => commitEvents(db, findSession(db, id), dated));
  };
  let duty = campaignDuty(workspace, () => {});

  const rig = {
    workspace,
    caller,
    /** `rows` are lines of `id;host;after`. */
    queue: (rows, options = {}, name = 'wave') => {
      const list = listOf(
        ['screen_id;host;after', ...rows.map((row) => `${row};;`.split(';', 3).join(';'))].join('\n'),
        {
          template: 'true',
        },
      );
      return queueRows(workspace, caller, {
        name,
        list,
        conditions: [],
        max: 0,
        title: '',
        options: optionsOf(options),
      });
    },
    /** Lets time pass, runs the duty, and starts the admitted rows, whose ids it returns. */
    tick: (milliseconds = 1000) => {
      now += milliseconds;
      duty.tick(now, true);
      const sql = `SELECT id FROM attempts JOIN sessions s ON id = session_id
        WHERE attempts.state IS NULL AND s.state = 'queued' ORDER BY serial`;
      const admitted = db.tuples(sql).flat();
      for (const id of admitted) commit(id, { kind: 'started', pid: 1 });
      return admitted;
    },
    /** The supervisor forgets all that it has in memory. */
    crash: () => {
      duty = campaignDuty(workspace, () => {});
    },
    end: (id, code = 0) => {
      commit(id, { kind: 'ended', outcome: { kind: 'exited', code }, codes: exitCodes(values) });
      db.run('UPDATE attempts SET open = 0 WHERE session_id = ?', id);
    },
    /** The supervisor reads these lines from the job's log, and looks for its flagfile. */
    prints: (id, ...lines) => {
      const markers = lines.flatMap((line) => parseMarkers(line, waitTexts(values)));
      commit(id, ...markers.map((marker) => ({ kind: 'marker', marker })), {
        kind: 'flagfile',
        flagfile: readFlagfile(logdir, id),
      });
    },
    waits: (id, message = '', mode = 'waiting') => {
      writeFileSync(flagfilePath(logdir, id, mode), message);
      rig.prints(id);
    },
    /** Those of the ids that a flagfile holds. */
    held: (...ids) =>
      ids.filter((id) => ['waiting', 'delayed'].some((mode) => existsSync(flagfilePath(logdir, id, mode)))),
    state: (id) => findSession(db, id)?.state,
    why: (id) => new Standings(workspace, now).of(id)?.obstacles.map(({ kind }) => kind),
    reasons: (id) => new Standings(workspace, now).of(id)?.obstacles.map(({ text }) => text),
    overview: (name = 'wave') => campaignOverviews(db, now).find((each) => each.name === name),
    notices: () => db.all('SELECT * FROM notices ORDER BY serial').map(({ data }) => JSON.parse(data)),
    events: () => rig.notices().map(({ event }) => event),
  };
  return rig;
}
