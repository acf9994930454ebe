import { execFile } from 'node:child_process';

const CTRL_S = 0x13;
export const CTRL_Q = Buffer.from([0x11]);

/** Whether output is stopped after these keys, if the terminal has flow control. */
export function stoppedAfter(stopped: boolean, keys: Buffer): boolean {
  const [stop, start] = [keys.lastIndexOf(CTRL_S), keys.lastIndexOf(CTRL_Q)];
  return stop === start ? stopped : stop > start;
}

/** Without flow control, as in an editor, Ctrl-S and Ctrl-Q are keys like any other. */
export function ifFlowControlled(terminal: string, then: () => void): void {
  try {
    execFile('stty', ['-F', terminal, '-a'], (error, settings) => {
      if (!error && /\sixon\b/.test(settings)) then();
    });
  } catch {
    // No process can be started. Whoever attaches next can still type Ctrl-Q.
  }
}
