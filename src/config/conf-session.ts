import { decodeText } from '../system/decode';
import { UsageError } from '../system/errors';
import { quote } from '../system/shell';
import type { Assignment } from './conf-files';
import { ConfShell, type ShellVariable } from './conf-shell';
import { refuseIfOthersCanWrite } from './trust';

/** Bash changes these by itself. */
const VOLATILE = /^(BASH.*|EPOCH.*|S?RANDOM|SECONDS|LINENO|PIPESTATUS|FUNCNAME|(OLD)?PWD|DIRSTACK|IFS|SHELLOPTS)$/;

/** Sources conf files one after another, and keeps track of which file set what. */
export class ConfSession {
  readonly assigned = new Map<string, Assignment>();
  private readonly shell: ConfShell;
  private variables: Map<string, ShellVariable> | undefined;

  /** The files see `presets` as shell variables, so that they can build on an option. */
  constructor(
    environment: NodeJS.ProcessEnv,
    private readonly presets: ReadonlyMap<string, string>,
  ) {
    this.shell = new ConfShell(environment);
  }

  /** Returns the lines that the file printed. */
  async source(file: string, bytes: Buffer): Promise<string[]> {
    refuseIfOthersCanWrite(file);
    const before = this.variables ?? (await this.shell.run(this.presetCode(), file)).variables;
    const { text } = await decodeText(bytes, file);
    // Bash would take a byte-order mark or a CR for part of a word, so such a file reaches it as cleaned text.
    const from = text === bytes.toString() ? quote(file) : `<(builtin printf %s ${quote(text)})`;
    const { status, variables, output } = await this.shell.run(`builtin source ${from}`, file);
    const lines = output.split('\n').flatMap((line) => (line ? [line.replace(/^\/dev\/fd\/\d+/, () => file)] : []));
    if (status !== 0) {
      throw new UsageError(`Cannot use ${file}: ${lines.join('; ') || `its last command ended with status ${status}`}`);
    }
    for (const name of new Set([...before.keys(), ...variables.keys()])) {
      const [old, now = { text: '', exported: false }] = [before.get(name), variables.get(name)];
      const same = old?.text === now.text && old.exported === now.exported;
      if (!same && !VOLATILE.test(name)) this.assigned.set(name, { ...now, file });
    }
    this.variables = variables;
    return lines;
  }

  close(): void {
    this.shell.close();
  }

  private presetCode(): string {
    const presets = [...this.presets].filter(([name]) => /^[a-z][a-z0-9_]*$/.test(name));
    return presets.map(([name, text]) => `${name}=${quote(text)}`).join('\n');
  }
}
