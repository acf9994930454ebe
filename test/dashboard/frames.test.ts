import fc from 'fast-check';
import { onKey } from '../../src/dashboard/keys';
import { Feed } from '../../src/dashboard/model/feed';
import { Canvas } from '../../src/dashboard/screen/canvas';
import { widthOf } from '../../src/dashboard/screen/text';
import { Dashboard } from '../../src/dashboard/state';
import { drawFrame } from '../../src/dashboard/views/frame';
import { settleLogs } from '../../src/store/logs';
import { openWorkspace } from '../../src/store/workspace';
import { scratch } from '../support/scratch';
import { play } from './records';

test('any keys at any size give a whole frame', () => {
  const settings = { screener_logdir: scratch(), screener_state_dir: '', screener_host: 'here' };
  const workspace = openWorkspace(settings);
  play(workspace.db, `a-long-id-${'0'.repeat(70)}`, '1 start, 2 down, 3 exit 1', { note: '日本語\n'.repeat(50) });
  play(workspace.db, 'b', '1 start, 2 info 50%日本語, 3 exit 2');
  play(workspace.db, 'c', '1 start, 2 exit 0');
  // With nothing live and the logs in place, no supervisor is started.
  workspace.db.run('UPDATE attempts SET open = 0');
  settleLogs(workspace);

  const shell = { quit() {}, attach() {}, suspend() {}, repaint() {}, changed() {} };
  const keys = fc.constantFrom(
    ...'jkgG /arRCKLApsSlz?nNy(\\',
    'Enter',
    'Esc',
    'Tab',
    'PageDown',
    'PageUp',
    'Backspace',
  );
  fc.assert(
    fc.property(
      fc.array(fc.tuple(keys, fc.integer({ min: 1, max: 140 }), fc.integer({ min: 1, max: 30 })), { minLength: 8 }),
      (steps) => {
        const dashboard = new Dashboard(new Feed(settings), { dryRun: true }, shell);
        dashboard.update();
        for (const [key, width, height] of steps) {
          onKey(dashboard, key);
          const canvas = new Canvas(width, height);
          drawFrame(canvas, dashboard, 10_000);
          expect(canvas.cells.map((cells) => widthOf(cells.join('')))).toEqual(Array(height).fill(width));
        }
        dashboard.mode.pager?.close();
        dashboard.feed.workspace.db.close();
      },
    ),
    { seed: 7, numRuns: 40 },
  );
});
