import { spawn } from 'node:child_process';
import { rmSync } from 'node:fs';
import { dropProcess, type OwnProcess, recordedProcesses, recordProcess } from '../store/processes';
import type { Workspace } from '../store/workspace';
import { errorMessage } from '../system/errors';
import { builtFile } from '../system/install';
import { explainError } from '../system/limits';
import { isAlive, processStat, signalProcess, statIfAlive } from '../system/processes';
import type { Reply, Request } from '../terminal/protocol';
import { connectToHolder, type HolderChannel, socketName } from '../terminal/sockets';

const CONNECT_MILLISECONDS = 5000;
const SILENT_MILLISECONDS = 10_000;
const RESPAWN_MILLISECONDS = 500;

/** The supervisor's end of one holder. */
export class HolderLink {
  /** The attempts whose terminals it has, or has been asked to have. */
  readonly keys = new Set<string>();
  channel: HolderChannel | undefined;
  capacity = 0;
  /** It has told us which terminals it has. */
  ready = false;
  unreadySince = Date.now();
  problem: string | undefined;

  constructor(readonly process: OwnProcess) {}

  send(request: Request): void {
    this.channel?.send(request);
  }
}

export interface PoolEvents {
  message(link: HolderLink, reply: Reply): void;
  /** What we knew of its terminals no longer holds. */
  disconnected(link: HolderLink): void;
  /** A holder came or went, so whatever waited for one may go on. */
  changed(): void;
}

/** Finds the holders that are there, and starts another when they are full or from an older release. */
export class HolderPool {
  private readonly links = new Set<HolderLink>();
  private lastDeath = 0;
  private spawnFailure: string | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly build: string,
    private readonly events: PoolEvents,
  ) {
    for (const process of recordedProcesses(workspace.db, 'holder')) this.add(process);
  }

  /** Every holder has answered, so a terminal that none has is really without one. */
  get complete(): boolean {
    return [...this.links].every((link) => link.ready);
  }

  get problem(): string | undefined {
    return this.spawnFailure ?? [...this.links].find((link) => link.problem)?.problem;
  }

  /** Some log cannot be written, so silence says nothing about a job. */
  get stalled(): boolean {
    return [...this.links].some((link) => link.problem || !link.ready);
  }

  /** A holder with room. Without one, one is started, and `changed` tells when it is there. */
  withRoom(): HolderLink | undefined {
    if (!this.complete) return undefined;
    const link = [...this.links].find((each) => each.process.build === this.build && each.keys.size < each.capacity);
    if (!link && Date.now() - this.lastDeath > RESPAWN_MILLISECONDS) this.spawnHolder();
    return link;
  }

  /** Continues a stopped holder, since its jobs would soon block, and lets go of empty ones that are not needed. */
  tend(): void {
    const first = [...this.links].find((link) => link.process.build === this.build);
    for (const link of this.links) {
      if (statIfAlive(link.process)?.stopped) signalProcess(link.process, 'SIGCONT');
      if (
        link !== first &&
        link.ready &&
        link.keys.size === 0 &&
        Date.now() - link.unreadySince > SILENT_MILLISECONDS
      ) {
        this.release(link);
      }
    }
  }

  /** A holder leaves by itself when it has no terminal and no supervisor. */
  releaseAll(): void {
    for (const link of this.links) this.release(link);
  }

  private release(link: HolderLink): void {
    this.links.delete(link);
    link.channel?.socket.end();
  }

  private spawnHolder(): void {
    const words = [builtFile('terminal/holder/main.js'), this.workspace.stateDir];
    const child = spawn(process.execPath, words, { detached: true, stdio: ['ignore', 'inherit', 'inherit'] });
    child.on('error', (error) => {
      this.spawnFailure = `no holder could be started: ${explainError(error)}`;
    });
    child.unref();
    const stat = child.pid === undefined ? undefined : processStat(child.pid);
    // Whatever fails from here on, the next try waits.
    this.lastDeath = Date.now();
    if (!stat) return;
    const holder = { pid: stat.pid, started: stat.started, boot: stat.boot, build: this.build };
    // On record before it gets a terminal, or the next supervisor would take its terminals for abandoned.
    this.workspace.db.write(() => recordProcess(this.workspace.db, 'holder', holder));
    this.lastDeath = 0;
    this.spawnFailure = undefined;
    this.add(holder);
  }

  private add(holder: OwnProcess): void {
    const link = new HolderLink(holder);
    this.links.add(link);
    setImmediate(() => void this.connect(link));
  }

  private async connect(link: HolderLink): Promise<void> {
    const { pid } = link.process;
    try {
      if (!isAlive(link.process)) return this.bury(link);
      const { channel, capacity } = await connectToHolder(this.workspace.stateDir, pid, CONNECT_MILLISECONDS);
      Object.assign(link, { channel, capacity, problem: undefined });
      channel.onMessage = (reply) => this.receive(link, reply);
      channel.socket.on('close', () => this.reconnect(link));
      channel.send({ op: 'watch' });
    } catch (error) {
      const waited = Date.now() - link.unreadySince;
      if (waited > SILENT_MILLISECONDS) {
        link.problem = `holder ${pid} does not answer (${errorMessage(error)}); "kill -9 ${pid}" harms no job`;
      }
      setTimeout(() => this.links.has(link) && void this.connect(link), waited < 1000 ? 5 : 100);
    }
  }

  private receive(link: HolderLink, reply: Reply): void {
    if (reply.op === 'stalled') {
      link.problem = reply.reason
        ? `logs cannot be written, so jobs are held up: ${explainError(reply.reason)}`
        : undefined;
    }
    this.events.message(link, reply);
    if (reply.op !== 'terminals') return;
    link.ready = true;
    this.events.changed();
  }

  private reconnect(link: HolderLink): void {
    if (!this.links.has(link)) return;
    Object.assign(link, { channel: undefined, ready: false, unreadySince: Date.now() });
    this.events.disconnected(link);
    link.keys.clear();
    void this.connect(link);
  }

  private bury(link: HolderLink): void {
    const { db, stateDir } = this.workspace;
    this.links.delete(link);
    // One that dies before it ever answers may do so again.
    if (link.capacity === 0 && link.process.build === this.build && Date.now() - link.unreadySince > 10) {
      this.lastDeath = Date.now();
    }
    this.events.changed();
    try {
      rmSync(`${stateDir}/${socketName(link.process.pid)}`, { force: true });
      db.write(() => dropProcess(db, link.process));
    } catch {
      // The record of a dead holder does no harm, and the next supervisor drops it.
    }
  }
}
