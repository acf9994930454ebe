import { BLANK_DISPLAY } from '../../src/session/session';
import { commitEvents } from '../../src/store/changes';
import { addHistory } from '../../src/store/history';
import { findSession, saveSession } from '../../src/store/sessions';

const CODES = { critical: 199, serious: 198, interrupted: 190, illegal: 191, timeouted: 195 };
const marker = (fields) => [{ kind: 'marker', marker: fields }];

const STEPS = {
  start: () => [{ kind: 'queued' }, { kind: 'admitted' }, { kind: 'started', pid: 1 }],
  wait: () => [{ kind: 'flagfile', flagfile: { mode: 'waiting', message: '' } }],
  go: () => [{ kind: 'flagfile', flagfile: null }],
  down: () => marker({ kind: 'critical', inside: true }),
  up: () => marker({ kind: 'critical', inside: false }),
  info: (text) => marker({ kind: 'display', field: 'info', text }),
  downtime: (value) => marker({ kind: 'metric', name: 'downtime_seconds', value: Number(value) }),
  exit: (code) => [{ kind: 'ended', outcome: { kind: 'exited', code: Number(code) }, codes: CODES }],
  clear: () => [{ kind: 'cleared' }],
};

/** Plays a session's life into a database, without a process: `0 start, 5 wait, 9 exit 1`, in seconds. */
export function play(db, id, script, columns = {}) {
  if (!findSession(db, id)) {
    const session = {
      id,
      title: id,
      command: '',
      state: 'queued',
      attempt: 0,
      since: 0,
      display: BLANK_DISPLAY,
      metrics: {},
    };
    saveSession(db, session);
    addHistory(db, session, 0, 'state', null);
    db.run('UPDATE sessions SET columns = ? WHERE id = ?', JSON.stringify(columns), id);
  }
  for (const [second, step, value] of script
    .split(', ')
    .filter(Boolean)
    .map((part) => part.split(' '))) {
    commitEvents(
      db,
      findSession(db, id),
      STEPS[step](value).map((event) => ({ ...event, at: second * 1000 })),
    );
  }
}
