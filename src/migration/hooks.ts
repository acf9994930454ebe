import { spawn } from 'node:child_process';
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import type { Site } from '../engines/context';
import { endGroup, LONGEST_TIMER_MS } from '../engines/process-runner';
import { type CommandEnd, CommandError } from '../engines/runner';
import { errorMessage, UsageError } from '../system/errors';
import type { Job } from './job';
import { HOOKS, type Hook } from './journal';

const FOLLOW_MS = 250;
/** Of a flood, the end is shown; the hook's log has all of it. */
const SHOWN_BYTES = 64 * 1024;

/** Runs one of the user's commands for a site, if it is set. */
export async function runHook(job: Job, hook: Hook, site: Site): Promise<void> {
  const command = job.journal.entry.hooks[hook];
  if (command === '') return;
  job.interrupts.checkpoint();
  const label = `${hook}${job.config.origins[hook] === 'default' ? ' (from the journal)' : ''} for ${site.name}`;
  job.output.say(job.values.dry_run ? `+ ${label}: ${command}` : `+ ${label}`);
  if (job.values.dry_run) return;

  const { signal } = job.interrupts;
  const seconds = job.values.hook_timeout;
  const log = followLog(join(job.journal.folder, `${hook}.log`), (line) => job.output.say(`  ${line}`));
  // Its own session and a file to write to: a service that it leaves behind then depends on nothing of football's.
  const child = spawn('bash', ['-o', 'pipefail', '-c', '--', command, hook], {
    detached: true,
    stdio: ['ignore', log.descriptor, log.descriptor],
    env: environmentFor(job, site),
  });
  job.leftovers.track(child);
  const abort = (): void => endGroup(child);
  signal.addEventListener('abort', abort);
  let late = false;
  const timer = setTimeout(
    () => {
      late = true;
      abort();
    },
    Math.min(seconds * 1000, LONGEST_TIMER_MS),
  );
  const end = await new Promise<CommandEnd>((resolve) => {
    child.on('error', (error) => resolve({ kind: 'unstartable', reason: errorMessage(error) }));
    child.on('exit', (status, by) =>
      resolve(status === null ? { kind: 'signalled', signal: `${by}` } : { kind: 'exited', status, stderr: '' }),
    );
  });
  clearTimeout(timer);
  signal.removeEventListener('abort', abort);
  const lastLine = log.close();
  signal.throwIfAborted();
  if (late) throw new CommandError(label, { kind: 'timeout', seconds });
  if (end.kind !== 'exited') throw new CommandError(label, end);
  if (end.status !== 0) throw new CommandError(label, { ...end, stderr: lastLine });
}

/** A typing mistake in start_cmd must not show only when the workload is stopped. */
export async function checkHookSyntax(job: Job): Promise<void> {
  const { hooks } = job.journal.entry;
  await Promise.all(
    HOOKS.filter((hook) => hooks[hook] !== '').map(async (hook) => {
      const { status, stderr } = await job.context.run.read(['bash', '-n'], { input: hooks[hook], accept: 'any' });
      const reason = stderr.split('\n')[0]?.replace(/^bash: /, '');
      if (status !== 0) throw new UsageError(`${hook} is no valid bash command: ${reason}`);
    }),
  );
}

function environmentFor({ journal, route }: Job, site: Site): NodeJS.ProcessEnv {
  const settings = Object.entries(site.settings).map(([key, value]) => [`site_${key}`, value]);
  return {
    ...process.env,
    ...Object.fromEntries(settings),
    resource: journal.entry.resource,
    source: route.source.name,
    target: route.target.name,
    site: site.name,
    // By this `screener kill` finds a job's stray processes, and a service that a hook has started is none of them.
    SCREENER_ATTEMPT: undefined,
  };
}

/** Opens a log to append to, and shows the lines that arrive until `close`, which gives the last of them. */
function followLog(path: string, show: (line: string) => void): { descriptor: number | 'ignore'; close(): string } {
  let descriptor: number;
  try {
    descriptor = openSync(path, 'a+', 0o600);
  } catch (error) {
    show(`(its output is lost: ${errorMessage(error)})`);
    return { descriptor: 'ignore', close: () => '' };
  }
  let offset = fstatSync(descriptor).size;
  let lastLine = '';
  const drain = (toEnd: boolean): void => {
    const { size } = fstatSync(descriptor);
    offset = Math.min(size, Math.max(offset, size - SHOWN_BYTES));
    const buffer = Buffer.alloc(size - offset);
    const length = readSync(descriptor, buffer, 0, buffer.length, offset);
    const whole = toEnd ? length : buffer.lastIndexOf('\n') + 1;
    offset += whole;
    for (const line of buffer.toString('utf8', 0, whole).split(/\r?\n/).filter(Boolean)) {
      lastLine = line;
      show(line);
    }
  };
  const timer = setInterval(drain, FOLLOW_MS, false);
  return {
    descriptor,
    close(): string {
      clearInterval(timer);
      drain(true);
      closeSync(descriptor);
      return lastLine;
    },
  };
}
