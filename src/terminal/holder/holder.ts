import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { errorMessage } from '../../system/errors';
import { Channel, PROTOCOL_VERSION, type Reply, type Request, type TerminalInfo } from '../protocol';
import { type Launch, launchKeepers } from './launch';
import { directLink, relayLink } from './links';
import { openPty } from './pty';
import { HeldTerminal, START_SIZE } from './terminal';
import { type ClientChannel, usableSize, Viewer } from './viewer';

const MAX_TERMINALS = 1024;
const MAX_BATCH = 32;
const MAX_LAUNCHERS = 1;

type Open = Extract<Request, { op: 'open' }>;
type Adopt = Extract<Request, { op: 'adopt' }>;

/** A terminal takes up to three descriptors, and a launch three more for a moment. */
function capacityByOpenFiles(): number {
  const limit = Number(/^Max open files +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'))?.[1] ?? Infinity);
  return Math.max(1, Math.min(MAX_TERMINALS, Math.floor((limit - 40) / 4)));
}

/** Owns terminals and serves the supervisor and attach clients. It knows no states, settings or plugins. */
export class Holder {
  private readonly capacity = capacityByOpenFiles();
  private readonly terminals = new Map<string, HeldTerminal>();
  private readonly toOpen = new Map<string, Open>();
  private readonly toAdopt = new Map<string, Adopt>();
  private readonly watchers = new Set<ClientChannel>();
  private launchers = 0;
  private stall: string | null = null;

  constructor(
    private readonly spool: string,
    private readonly onIdle: () => void,
  ) {}

  get idle(): boolean {
    return this.terminals.size + this.toOpen.size + this.watchers.size === 0;
  }

  accept(socket: Socket): void {
    const channel: ClientChannel = new Channel(socket);
    channel.onMessage = (request) => this.serve(channel, request);
    channel.send({ op: 'hello', protocol: PROTOCOL_VERSION, capacity: this.capacity });
  }

  everySecond(): void {
    let stall: string | null = null;
    for (const terminal of this.terminals.values()) {
      terminal.everySecond();
      stall ??= terminal.failure ?? null;
    }
    if (stall !== this.stall) this.report({ op: 'stalled', reason: stall });
    this.stall = stall;
  }

  /** With the logdir gone no supervisor will come; letting go lets each terminal end with its keeper. */
  abandon(): void {
    for (const key of this.terminals.keys()) this.close(key, 'its logdir was removed');
  }

  private serve(channel: ClientChannel, request: Request): void {
    switch (request.op) {
      case 'watch':
        return this.watch(channel);
      case 'list':
        return channel.send({ op: 'terminals', terminals: this.list() });
      case 'open':
        if (this.toOpen.size === 0) setImmediate(() => this.openSome());
        this.toOpen.set(request.key, request);
        return;
      case 'adopt':
        if (this.toAdopt.size === 0) setImmediate(() => this.adoptAll());
        this.toAdopt.set(request.key, request);
        return;
      case 'drain':
        return this.terminals.get(request.key)?.drain();
      case 'close':
        return this.close(request.key, request.farewell ?? '');
      case 'attach':
        return this.attach(channel, request);
      case 'peek':
        return void this.peek(channel, request.key);
    }
  }

  private watch(channel: ClientChannel): void {
    // The new supervisor asks again for whatever the old one had asked for in vain.
    this.toOpen.clear();
    this.watchers.add(channel);
    channel.send({ op: 'terminals', terminals: this.list() });
    channel.send({ op: 'stalled', reason: this.stall });
    for (const { key, hungUp } of this.terminals.values()) if (hungUp) channel.send({ op: 'hangup', key });
    channel.socket.on('close', () => {
      this.watchers.delete(channel);
      if (this.idle) this.onIdle();
    });
  }

  private list(): TerminalInfo[] {
    return [...this.terminals.values()].map((terminal) => terminal.info);
  }

  private readonly report = (event: Reply): void => {
    for (const watcher of this.watchers) watcher.send(event);
  };

  private hold(key: string, make: () => HeldTerminal): void {
    try {
      const terminal = this.terminals.get(key) ?? make();
      this.terminals.set(key, terminal);
      this.report({ op: 'opened', ...terminal.info });
    } catch (error) {
      this.report({ op: 'refused', key, reason: errorMessage(error) });
    }
  }

  /** Requests gather while the launchers are busy, so the busier it is, the larger and cheaper the batches. */
  private openSome(): void {
    if (this.launchers >= MAX_LAUNCHERS) return;
    const launches: Launch[] = [];
    for (const { key, log } of this.toOpen.values()) {
      if (launches.length === MAX_BATCH) break;
      this.toOpen.delete(key);
      this.hold(key, () => {
        const pty = openPty(START_SIZE);
        launches.push({ key, pty });
        return new HeldTerminal(key, log, (onOutput) => directLink(pty, onOutput), this.report);
      });
    }
    if (launches.length === 0) return;
    this.launchers++;
    launchKeepers(this.spool, launches, (failure) => {
      this.launchers--;
      for (const { key } of failure ? launches : []) {
        this.close(key, '');
        this.report({
          op: 'refused',
          key,
          reason: `no process could be started (${failure}): see "ulimit -u" and "ulimit -n"`,
        });
      }
      setImmediate(() => this.openSome());
    });
    if (this.toOpen.size > 0) setImmediate(() => this.openSome());
  }

  private adoptAll(): void {
    const requests = [...this.toAdopt.values()];
    this.toAdopt.clear();
    // "out" is made last, because the keeper takes it as the sign that both are there.
    const fifos = requests.flatMap(({ key }) => [`${key}.in`, `${key}.out`]);
    const missing = fifos.filter((name) => !existsSync(`${this.spool}/${name}`));
    try {
      if (missing.length > 0) execFileSync('mkfifo', ['-m', '600', ...missing], { cwd: this.spool, stdio: 'ignore' });
    } catch {
      // Each terminal that lacks one is refused below, and asked for again.
    }
    for (const { key, log, terminal: path } of requests) {
      this.hold(key, () => {
        const base = `${this.spool}/${key}`;
        const terminal = new HeldTerminal(key, log, (onOutput) => relayLink(base, path, onOutput), this.report);
        if (log) terminal.recallScreen(log);
        return terminal;
      });
    }
  }

  private close(key: string, farewell: string): void {
    this.toOpen.delete(key);
    this.toAdopt.delete(key);
    this.terminals.get(key)?.close(farewell);
    this.terminals.delete(key);
  }

  private attach(channel: ClientChannel, request: Extract<Request, { op: 'attach' }>): void {
    const terminal = this.terminals.get(request.key);
    if (!terminal) return channel.send({ op: 'unknown' });
    if (request.exclusive && terminal.viewers.size > 0) return channel.send({ op: 'occupied' });

    const viewer = new Viewer(channel, terminal.screen, usableSize(request));
    terminal.viewers.add(viewer);
    terminal.fitViewers();
    channel.send({ op: 'attached' });
    void viewer.paint();
    channel.onBytes = (bytes) => terminal.type(bytes);
    channel.onMessage = (message) => {
      if (message.op !== 'resize') return;
      viewer.size = usableSize(message);
      terminal.fitViewers();
    };
    channel.socket.on('close', () => terminal.removeViewer(viewer));
  }

  private async peek(channel: ClientChannel, key: string): Promise<void> {
    const screen = this.terminals.get(key)?.screen;
    channel.send(screen ? { op: 'screen', lines: (await screen.render()).lines } : { op: 'unknown' });
  }
}
