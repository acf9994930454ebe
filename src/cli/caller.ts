import { execFileSync } from 'node:child_process';
import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { MASK } from '../config/variable';
import type { Caller } from '../supervisor/operations/start';
import { errorMessage, UsageError } from '../system/errors';
import { quoteWords } from '../system/shell';
import { plainLine } from '../system/text';
import { formatTime } from '../system/time';
import { warn } from './output/print';
import type { ScreenerConfig } from './screener-variables';

let ownName: string | undefined;

/** Operators share accounts, so the key in their ssh agent tells them apart better than the login does. */
export function userName({ values }: ScreenerConfig): string {
  if (values.user_name) return values.user_name;
  ownName ??= plainLine(
    agentIdentity() || process.env['LOGNAME'] || process.env['USER'] || `uid ${process.getuid?.()}`,
  );
  return ownName;
}

function agentIdentity(): string | undefined {
  if (!process.env['SSH_AUTH_SOCK']) return undefined;
  try {
    const keys = execFileSync('ssh-add', ['-l'], {
      encoding: 'utf8',
      timeout: 2000,
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    return /^\d+ \S+ (.+) \(\S+\)$/m.exec(keys)?.[1]?.replace(/^no comment$/, '');
  } catch {
    return undefined;
  }
}

/** This process's environment, directory, umask and settings, for the jobs that it starts. */
export function callerOf(config: ScreenerConfig): Caller {
  const user = userName(config);
  const env = Object.fromEntries(Object.entries(process.env).map(([name, value]) => [name, value ?? '']));
  const umask = Number.parseInt(/^Umask:\s*(\d+)/m.exec(readFileSync('/proc/self/status', 'latin1'))?.[1] ?? '22', 8);
  const options = Object.keys(config.origins).filter((name) => config.origins[name] === 'option');
  return {
    user,
    context: { env, cwd: currentDirectory(), umask, settings: { ...config.texts, user_name: user }, options },
  };
}

function currentDirectory(): string {
  try {
    return process.cwd();
  } catch {
    throw new UsageError('The current directory no longer exists. Nothing was started.');
  }
}

/** Notes this call, or `action` taken within it, in the command log. A log that cannot be written stops nothing. */
export function logCommand(config: ScreenerConfig, action?: readonly string[]): void {
  const { screener_command_log: path, screener_logdir: logdir, dry_run } = config.values;
  if (path === '' || dry_run || !existsSync(logdir)) return;
  const words = (action ?? process.argv.slice(2)).map((word) => {
    const name = /^--([^=]+)=/.exec(word)?.[1];
    return name && config.variables[name.replaceAll('-', '_')]?.secret ? `--${name}=${MASK}` : word;
  });
  try {
    appendFileSync(
      path,
      `${formatTime('%F %T', Date.now())} ${plainLine(`${userName(config)} screener ${quoteWords(words)}`)}\n`,
    );
  } catch (error) {
    warn(`The command log cannot be written: ${errorMessage(error)}`);
  }
}
