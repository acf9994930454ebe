// The supervisor that commands start on demand: main.js <logdir> <host>. Any exit but 0 has it started again.
import '../system/packed';
import { existsSync } from 'node:fs';
import { databasePath, openWorkspace } from '../store/workspace';
import { UserError } from '../system/errors';
import { keepHeapSmall } from '../system/heap';
import { explainError } from '../system/limits';
import { serve } from './serve';

const START_AGAIN = 75;

async function main(logdir: string, host: string): Promise<number> {
  if (!existsSync(databasePath(logdir))) return 0;
  try {
    const workspace = openWorkspace({ screener_logdir: logdir, screener_state_dir: '', screener_host: host });
    return (await serve(workspace, false)) === 'upgraded' ? START_AGAIN : 0;
  } catch (error) {
    process.stderr.write(`${new Date().toISOString()} ${explainError(error)}\n`);
    return error instanceof UserError ? 0 : START_AGAIN;
  }
}

keepHeapSmall();
void main(process.argv[2] ?? '', process.argv[3] ?? '').then((status) => {
  // One more turn of the loop sends our last words to the holders.
  setImmediate(() => process.exit(status));
});
