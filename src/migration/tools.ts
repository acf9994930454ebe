import type { ChildProcess } from 'node:child_process';
import { parseValues } from '../config/load';
import type { VariableTable } from '../config/variable';
import type { Tools } from '../engines/context';
import type { EngineDefinition } from '../engines/engine';
import { createRunner } from '../engines/process-runner';
import { formatSeconds } from '../system/amounts';
import { errorMessage, UserError } from '../system/errors';
import { EXIT, exitCodeOf } from './exits';
import { growingPause, Interrupts, pause } from './interrupts';
import { type Audience, Output } from './output';
import type { FootballConfig } from './variables';

/** What every verb works with. */
export interface Frame {
  config: FootballConfig;
  output: Output;
  interrupts: Interrupts;
}

/** After this many seconds a wait says what it is for. */
const QUIET_WAIT = 2;

/** Runs `work` with Ctrl-C handled, and makes whatever it throws a one-line error without secrets. */
export async function inFrame<T>(
  config: FootballConfig,
  audience: Audience,
  work: (frame: Frame) => Promise<T>,
): Promise<T> {
  const output = new Output(audience);
  const interrupts = new Interrupts((text) => output.say(text));
  interrupts.listen();
  try {
    return await work({ config, output, interrupts });
  } catch (error) {
    const failure = new UserError(output.mask(errorMessage(error)), exitCodeOf(error));
    if (config.values.debug && error instanceof Error && !(error instanceof UserError)) {
      for (const line of error.stack?.split('\n') ?? []) output.say(line);
    }
    output.info('');
    output.record(`Ended with exit code ${failure.exitCode}: ${failure.message}`);
    output.marker(`FAILURE (status=${failure.exitCode}): ${failure.message}`);
    throw failure;
  } finally {
    output.info('');
    // A timer or child that an engine has left must not keep a finished job running.
    setTimeout(() => process.exit(), 3000).unref();
  }
}

/** For a verb without a resource. Messages go to stderr, so stdout is free for its data. */
export function withTools<Table extends VariableTable, T>(
  config: FootballConfig,
  definition: Pick<EngineDefinition<Table>, 'variables'>,
  work: (tools: Tools<Table>) => Promise<T>,
): Promise<T> {
  return inFrame(config, 'messages', (frame) => work(createTools(frame, definition.variables, () => {})));
}

export function createTools<Table extends VariableTable>(
  { config, output, interrupts }: Frame,
  variables: Table,
  started: (child: ChildProcess) => void,
): Tools<Table> {
  const { dry_run: dryRun, verbose, command_timeout, wait_timeout, poll_interval } = config.values;
  // The variables of a plugin that only the journal names are not in the table.
  const inherited = Object.keys(variables).flatMap((name) => (process.env[name] ? [[name, process.env[name]]] : []));
  const texts: Record<string, string> = { ...Object.fromEntries(inherited), ...config.texts };
  for (const [name, { secret }] of Object.entries(variables)) if (secret) output.hide(texts[name] ?? '');
  return {
    values: parseValues(variables, texts),
    dryRun,
    logdir: config.values.football_logdir,
    get signal(): AbortSignal {
      return interrupts.signal;
    },
    run: createRunner({
      dryRun,
      verbose,
      defaultSeconds: command_timeout,
      signal: () => interrupts.signal,
      print: (line) => output.say(line),
      hide: (secret) => output.hide(secret),
      started,
    }),
    say: (text) => output.say(text),
    warn: (text) => output.warn(text),
    async change(description, action): Promise<void> {
      interrupts.signal.throwIfAborted();
      output.say(`+ ${description}`);
      if (!dryRun) await action();
    },
    async waitFor(what, probe, seconds = wait_timeout): Promise<void> {
      if (dryRun) return output.say(`Would wait for ${what}.`);
      const { signal } = interrupts;
      const began = performance.now();
      let announced = false;
      for (let round = 0; ; round++) {
        const answer = await probe();
        if (answer === true) return announced ? output.info('') : undefined;
        const waited = (performance.now() - began) / 1000;
        const reason = answer ? `: ${answer}` : '';
        if (waited >= seconds) {
          throw new UserError(`Gave up after ${formatSeconds(waited)} of waiting for ${what}${reason}`, EXIT.timeout);
        }
        if (!announced && waited >= QUIET_WAIT) {
          announced = true;
          output.say(`Waiting for ${what}${reason}`);
          output.info(`waiting for ${what}`);
        }
        await pause(growingPause(round, poll_interval), signal);
      }
    },
  };
}
