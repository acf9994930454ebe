import { type ChildProcess, spawn } from 'node:child_process';
import { join } from 'node:path';
import type { Duplex } from 'node:stream';
import { UsageError } from '../system/errors';

export interface ShellVariable {
  text: string;
  exported: boolean;
}

export interface Reply {
  status: number;
  variables: Map<string, ShellVariable>;
  /** What the code printed, on either stream. */
  output: string;
}

const LIMIT_SECONDS = 60;
const END = '\0\0end\0\0';

const LOOP = join(__dirname, 'conf-shell.sh');

/** One bash that reads all conf files in turn, so that each sees the variables and functions of the earlier ones. */
export class ConfShell {
  private readonly child: ChildProcess;
  private readonly channel: Duplex;
  private report = '';
  private output = '';
  private ending: string | undefined;
  private changed = (): void => {};

  constructor(environment: NodeJS.ProcessEnv) {
    // No stdin: it may hold the job list.
    this.child = spawn('bash', ['--norc', '--noprofile', LOOP], {
      env: environment,
      stdio: ['ignore', 'pipe', 'ignore', 'pipe'],
    });
    this.channel = this.child.stdio[3] as Duplex;
    this.channel.setEncoding('utf8').on('error', () => {});
    this.channel.on('data', (text: string) => {
      this.report += text;
      this.changed();
    });
    this.child.stdout?.setEncoding('utf8').on('data', (text: string) => {
      this.output = (this.output + text).slice(-65_536);
      this.changed();
    });
    this.child.on('error', (error) => this.end(`needs bash, which did not start (${error.message})`));
    this.child.on('close', (status, signal) =>
      this.end(`ended the shell that reads it (${signal ?? `exit ${status}`})`),
    );
  }

  /** Runs bash code on behalf of `file`, which errors name. */
  async run(code: string, file: string): Promise<Reply> {
    const timer = setTimeout(() => this.end(`did not finish within ${LIMIT_SECONDS} seconds`), LIMIT_SECONDS * 1000);
    this.channel.write(`${code}\0`);
    while (!(this.report.endsWith(END) && this.output.includes(END)) && !this.ending) {
      await new Promise<void>((resolve) => {
        this.changed = resolve;
      });
    }
    clearTimeout(timer);
    const output = this.output.replace(END, '');
    if (this.ending) throw new UsageError(`${file} ${this.ending}${output ? `: ${output.trim()}` : '.'}`);
    const [status, ...entries] = this.report.slice(0, -END.length).split('\0');
    this.report = this.output = '';
    return { status: Number(status), variables: new Map(entries.map(parseEntry)), output };
  }

  /** A process that a conf file left in the background is not waited for. */
  close(): void {
    if (this.ending) this.child.kill('SIGKILL');
    this.channel.destroy();
    this.child.stdout?.destroy();
    this.child.unref();
  }

  private end(reason: string): void {
    this.ending ??= reason;
    this.changed();
  }
}

function parseEntry(entry: string): [string, ShellVariable] {
  const [, attributes = '', name = '', text = ''] = /^(\w*) (\w+)=(.*)$/s.exec(entry) ?? [];
  return [name, { text, exported: attributes.includes('x') }];
}
