import fc from 'fast-check';
import { Board } from '../../../src/dashboard/model/board';
import { SORT_KEYS } from '../../../src/dashboard/model/order';
import { Table } from '../../../src/dashboard/model/table';
import { Database } from '../../../src/store/database';
import { play } from '../records';

function tableOn(db) {
  const board = new Board(db);
  const table = new Table(board);
  const update = () => {
    board.update(true);
    table.rebuild();
  };
  update();
  return { board, table, update };
}

const idsOf = (rows) => rows.map(({ session }) => session.id);

function night() {
  const db = new Database(':memory:');
  play(db, 'fine', '1 start, 2 exit 0', { site: 'east', state: 'Bavaria' });
  play(db, 'copying', '1 start, 2 info 40%', { site: 'east coast' });
  play(db, 'cutting', '2 start, 3 down', { site: 'west' });
  play(db, 'new-gate', '1 start, 9 wait', { site: 'west' });
  play(db, 'old-gate', '1 start, 4 wait', { site: 'east' });
  play(db, 'broken', '1 start, 2 exit 1');
  play(db, 'outage', '1 start, 2 down, 3 exit 1');
  play(db, 'queued', '');
  return { db, ...tableOn(db) };
}

test('what needs a person comes first', () => {
  expect(idsOf(night().table.rows)).toEqual([
    'outage',
    'broken',
    'old-gate',
    'new-gate',
    'cutting',
    'copying',
    'queued',
    'fine',
  ]);
});

test.each([
  ['GATE', 'old-gate new-gate'],
  ['east !gate', 'copying fine'],
  ['site=east', 'old-gate fine'],
  ['--site==west state!=waiting', 'cutting'],
  ['site="east coast"', 'copying'],
  ['id=~^[[:lower:]]{4}$', 'fine'],
  ['csv.state=Bavaria', 'fine'],
  ['is:down', 'outage cutting'],
  ['is:error', 'outage broken'],
])('the filter %s shows %s', (filter, ids) => {
  const { table } = night();
  table.setFilter(filter);
  expect(idsOf(table.rows).join(' ')).toBe(ids);
});

test.each([
  ['sito!=east', /no column "sito"\. Did you mean "site"/],
  ['id=~(', /id=~/],
])('the bad filter %s shows nothing, so that nothing can be marked', (filter, problem) => {
  const { table } = night();
  table.setFilter(filter);
  table.toggleAllMarks();
  expect([table.targets(), table.filterProblem]).toEqual([[], expect.stringMatching(problem)]);
});

test('marks that the filter hides are no targets, and the cursor does not stand in for them', () => {
  const { table } = night();
  table.toggleMark('broken');
  table.setFilter('gate');
  expect(table.targets()).toEqual([]);
});

test('the cursor stays on its session, the window stays where it is, and the next key goes on from there', () => {
  const { db, table, update } = night();
  table.window(4);
  table.select('old-gate');
  play(db, 'old-gate', '10 go, 11 exit 0');
  update();
  expect(idsOf(table.window(4))).toEqual(['outage', 'broken', 'new-gate', 'old-gate']);
  expect(idsOf(table.targets())).toEqual(['old-gate']);
  table.move(1);
  expect(idsOf(table.targets())).toEqual(['new-gate']);
});

test('a table that is kept up to date equals one that is read afresh', () => {
  const steps = fc.constantFrom(
    'start',
    'wait',
    'go',
    'down',
    'up',
    'info 5%',
    'info 80%',
    'exit 0',
    'exit 1',
    'clear',
    'forget',
    'look',
  );
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.nat(4), steps), { minLength: 20, maxLength: 60 }),
      fc.constantFrom(...SORT_KEYS),
      (events, key) => {
        const db = new Database(':memory:');
        const kept = tableOn(db);
        kept.table.sortBy(key);
        events.forEach(([id, step], second) => {
          if (step === 'look') kept.update();
          else if (step === 'forget') db.run('DELETE FROM sessions WHERE id = ?', `s${id}`);
          else play(db, `s${id}`, `${second} ${step}`);
        });
        kept.update();
        const fresh = tableOn(db);
        fresh.table.sortBy(key);
        const seen = ({ board, table }) => [table.rows.map(({ session }) => session), board.counts, board.down];
        expect(seen(kept)).toEqual(seen(fresh));
        db.close();
      },
    ),
    { seed: 7, numRuns: 60 },
  );
});
