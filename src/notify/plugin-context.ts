import { spawn } from 'node:child_process';
import { constants } from 'node:os';
import { pluginFolders } from '../config/folders';
import { parseValues } from '../config/load';
import { asPath } from '../config/variable';
import { type CommandOptions, PermanentError, type Plugin, type PluginContext } from './api';
import { declaredVariables } from './plugin-settings';

/** From sysexits.h, which mail programs follow: usage, data, user, host, permission, configuration. And the shell's. */
const HOPELESS_STATUSES = [64, 65, 67, 68, 77, 78, 126, 127];
const KEPT_CHARACTERS = 2000;
/** A mail program may leave a child behind that keeps its stderr open. */
const LAST_WORDS_MILLISECONDS = 200;

export function pluginContext(plugin: Plugin, texts: Readonly<Record<string, string>>): PluginContext {
  return {
    settings: parseValues(declaredVariables(plugin), texts) as PluginContext['settings'],
    texts,
    logdir: asPath(texts['screener_logdir'] ?? ''),
    pluginFolders: pluginFolders('screener', texts),
    run,
  };
}

function run(commandLine: string, { args = [], input = '', env = {} }: CommandOptions = {}): Promise<void> {
  const child = spawn('bash', ['--norc', '-o', 'pipefail', '-c', commandLine, 'screener', ...args], {
    env: { ...process.env, PATH: `${process.env['PATH'] ?? ''}:/usr/bin:/bin`.replace(/^:/, ''), ...env },
    stdio: ['pipe', 'ignore', 'pipe'],
  });
  let said = '';
  child.stderr.setEncoding('utf8').on('data', (text: string) => {
    said = (said + text).slice(-KEPT_CHARACTERS);
  });
  child.stdin.on('error', () => {}).end(input);
  return new Promise((resolve, reject) => {
    const fail = (status: number): void => {
      const lastLine = said.trim().split('\n').at(-1);
      const message = `the command exited with ${status}${lastLine ? `: ${lastLine}` : ''}`;
      reject(HOPELESS_STATUSES.includes(status) ? new PermanentError(message) : new Error(message));
    };
    child.on('error', reject).on('exit', (code, signal) => {
      const status = code ?? 128 + constants.signals[signal ?? 'SIGKILL'];
      if (status === 0) return resolve();
      child.on('close', () => fail(status));
      setTimeout(() => fail(status), LAST_WORDS_MILLISECONDS);
    });
  });
}
