import { hostname } from 'node:os';
import { asCount, asFlag, asNumber, asPath, asText, type Values, type Variable } from '../config/variable';
import type { WaitTexts } from './markers';
import type { ExitCodes } from './outcome';

function asExitCode(text: string): number {
  if (!/^\d{1,3}$/.test(text) || Number(text) < 1 || Number(text) > 255) throw new Error('an exit code from 1 to 255');
  return Number(text);
}

function asPathOrNone(text: string): string {
  return text === '' ? '' : asPath(text);
}

function status(state: string, code: number): Variable<number> {
  return { help: `The exit code that ends a session as ${state}.`, default: String(code), parse: asExitCode };
}

function waitText(mode: string): Variable<string> {
  return { help: `A line with this text shows a session as ${mode}.`, default: `SCREENER_${mode}_WAIT`, parse: asText };
}

const ignored: Variable<string> = { help: 'Accepted for screener.sh; has no effect.', default: '', parse: asText };

export const sessionVariables = {
  screener_logdir: {
    help: 'Holds the logs, flagfiles and locks. Each logdir has its own sessions.',
    default: '~/screener-logs',
    parse: asPath,
    aliases: ['logdir'],
  },
  screener_state_dir: {
    help: 'Where a new logdir keeps its database and sockets, if not in <logdir>/.screener. Give a local disk for a logdir on NFS.',
    default: '',
    parse: asPathOrNone,
  },
  screener_host: {
    help: 'The name of this machine. Only the machine that started the live sessions of a logdir supervises it.',
    default: (): string => hostname(),
    shownDefault: 'the host name',
    parse: asText,
  },
  screener_command_log: {
    help: 'Records time, user and command of every call that changes something; /dev/null turns it off.',
    default: (textOf): string => `${textOf('screener_logdir')}/commands.log`,
    parse: asPathOrNone,
  },
  screener_cron_log: {
    help: 'Takes the output of "cron".',
    default: (textOf): string => `${textOf('screener_logdir')}/cron.log`,
    parse: asPathOrNone,
  },
  screener_cron_schedule: {
    help: 'When "supervisor run" does the work of "cron", as a crontab time; empty turns it off.',
    default: '*/10 * * * *',
    parse: asText,
  },
  screener_log_purge_period: {
    help: 'Days after which the log of a done session is purged; 0 is never.',
    default: '30',
    parse: asNumber,
  },
  screener_log_purge_archive: {
    help: '1 moves purged logs to <logdir>/archive/, 0 deletes them.',
    default: '1',
    parse: asFlag,
  },
  session_timeout: {
    help: 'Seconds of silence after which a running session is killed and ends as timeouted; 0 is off.',
    default: '10800',
    parse: asNumber,
  },
  kill_grace: { help: 'Seconds between TERM and KILL when a session is killed.', default: '5', parse: asNumber },
  critical_kill_grace: {
    help: 'The same inside a critical section, where the job needs time to roll back.',
    default: '60',
    parse: asNumber,
  },
  title: { help: 'The title of new sessions; by default their id.', default: '', parse: asText },
  user_name: {
    help: "Who is acting, for the logs and for jobs; by default the ssh agent's identity, else $LOGNAME.",
    default: '',
    parse: asText,
  },
  auto_attach: { help: 'Attach after start, restart, continue, wakeup and up.', default: '0', parse: asFlag },
  force_attach: {
    help: 'With auto_attach, also take sessions that someone is attached to.',
    default: '0',
    parse: asFlag,
  },
  auto_attach_grace: {
    help: 'Seconds between announcing a session and releasing it, with auto_attach.',
    default: '10',
    parse: asNumber,
  },
  drop_shell: { help: 'Open a bash in the terminal of a job that has failed.', default: '0', parse: asFlag },
  sleep: { help: 'Seconds that the terminal of an ended job stays open.', default: '0', parse: asNumber },
  dry_run: { help: 'Say what would be done, and change nothing.', default: '0', parse: asFlag },
  verbose: { help: 'Say more; with --help, list every variable.', default: '0', parse: asLevel },
  debug: { help: 'Show the stack of an error.', default: '0', parse: asLevel },
  less_cmd: {
    help: 'The pager of "less": a shell command that gets the log as its argument.',
    default: 'less -r',
    parse: asText,
  },
  date_format: { help: 'The date in lists, as for date(1).', default: '%Y-%m-%d %H:%M', parse: asText },
  critical_status: status('critical', 199),
  serious_status: status('serious', 198),
  interrupted_status: status('interrupted', 190),
  illegal_status: status('illegal', 191),
  timeouted_status: status('timeouted', 195),
  waiting_txt: waitText('waiting'),
  delayed_txt: waitText('delayed'),
  condition_txt: waitText('condition'),
  screen_cmd: ignored,
  use_screenlog: ignored,
  tmp_dir: ignored,
  tmp_stub: ignored,
  screener_break_timeout: ignored,
} satisfies Record<string, Variable>;

/** Scripts say `verbose=2` as well as `verbose=1`. */
function asLevel(text: string): boolean {
  return /^\d+$/.test(text) ? asCount(text) > 0 : asFlag(text);
}

export type SessionSettings = Values<typeof sessionVariables>;

export function exitCodes(settings: SessionSettings): ExitCodes {
  return {
    critical: settings.critical_status,
    serious: settings.serious_status,
    interrupted: settings.interrupted_status,
    illegal: settings.illegal_status,
    timeouted: settings.timeouted_status,
  };
}

export function waitTexts(settings: SessionSettings): WaitTexts {
  return { waiting: settings.waiting_txt, delayed: settings.delayed_txt, condition: settings.condition_txt };
}
