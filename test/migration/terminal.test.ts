import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { quoteWords } from '../../src/system/shell';
import { describeWith, footballBin } from '../support/commands';
import { withRig } from '../support/conformance';
import { fileEngine, fileSubject } from '../support/file-subject';
import { openTerminal } from '../support/tmux';
import { until } from '../support/until';

function inTerminal(name, run) {
  test(name, () =>
    withRig(fileEngine, fileSubject(), async (rig) => {
      const terminal = await openTerminal({ env: rig.env, columns: 200, rows: 50 });
      const football = (...words) => quoteWords([footballBin, ...words, ...rig.route]);
      await run(rig, terminal, football);
    }),
  );
}

describeWith('tmux')('football alone in a terminal', () => {
  inTerminal('RETURN opens a gate; an earlier one and Ctrl-D do not', async (rig, terminal, football) => {
    terminal.enter(football('migrate', '--enable_migrate_waiting', '--gate_sync_interval=0.05'));
    terminal.press('Enter', 'Enter');
    await terminal.sees('press RETURN or remove');
    terminal.press('C-d', 'x');
    const rounds = rig.points().length;
    await until(() => rig.points().length > rounds + 6);
    await rig.expectServing('source');
    terminal.press('Enter');
    await terminal.sees(/Going on: RETURN was pressed.*disk.img is on \S+ now/s);
    expect(terminal.screen()).not.toContain('SCREENER_');
    await rig.expectServing('target');
  });

  inTerminal('closing the terminal in the downtime rolls back', async (rig, terminal, football) => {
    const file = join(rig.subject.source, 'reached');
    terminal.enter(football('migrate', `--health_cmd=[ "$site" = "$source" ] || { : >${file}; sleep 600; }`));
    await until(() => existsSync(file));
    terminal.close();
    await until(() => rig.journal().stage === 'replicating');
    await rig.expectServing('source');
  });

  inTerminal(
    'a service that start_cmd leaves behind outlives football and its terminal',
    async (rig, terminal, football) => {
      const [go, answer] = ['go', 'answer'].map((name) => join(rig.subject.target, name));
      const service = `(for i in {1..1200}; do [ -e ${go} ] && break; sleep 0.05; done; echo up && echo up >${answer}) &`;
      terminal.enter(`${football('migrate', `--start_cmd=${service}`, '--health_cmd=')}; echo "status $?"`);
      await terminal.sees('status 0');
      terminal.close();
      writeFileSync(go, '');
      await until(() => readFileSync(answer, 'utf8') === 'up\n');
    },
  );
});
