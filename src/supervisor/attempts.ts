import { mkdirSync, readdirSync } from 'node:fs';
import { flagfileOwner } from '../session/flagfiles';
import { attemptsToStop, attemptsWithLog, closeAttempt, openAttemptsAfter } from '../store/attempts';
import { readContext } from '../store/contexts';
import { contextIdOf } from '../store/sessions';
import type { Workspace } from '../store/workspace';
import { ProcessTable } from '../terminal/process-tree';
import type { Reply } from '../terminal/protocol';
import { spoolOf } from '../terminal/spool';
import { AttemptWatch } from './attempt-watch';
import { FolderWatch } from './folder-watch';
import { type HolderLink, HolderPool } from './holder-pool';

/** Short jobs end while later ones start, so a long list needs few terminals. */
const MAX_LAUNCHING = 128;
const POLL_MILLISECONDS = 100;
/** Output comes in many small writes, and one look serves them all. */
const OUTPUT_MILLISECONDS = 40;
/** inotify drops events when its queue is full, so every attempt gets a look this often. */
const SWEEP_SECONDS = 30;

/** All open attempts, and which of them need a look. */
export class Attempts {
  readonly pool: HolderPool;
  private readonly byKey = new Map<string, AttemptWatch>();
  private readonly byId = new Map<string, AttemptWatch>();
  private readonly due = new Set<AttemptWatch>();
  private readonly polled = new Set<AttemptWatch>();
  private readonly awaitingLog = new Map<number, AttemptWatch>();
  private readonly toLaunch = new Set<AttemptWatch>();
  private readonly launching = new Set<AttemptWatch>();
  private readonly closed: number[] = [];
  private readonly running: FolderWatch;
  private readonly spool: FolderWatch;
  private lastSerial = 0;
  private seconds = 0;
  private pollAt = 0;
  private reapAt = 0;

  constructor(
    private readonly workspace: Workspace,
    build: string,
    private readonly wake: (milliseconds?: number) => void,
  ) {
    this.running = new FolderWatch(`${workspace.logdir}/running`, (name) => this.runningChanged(name));
    this.spool = new FolderWatch(spoolOf(workspace.stateDir), (name) => {
      const watch = name.endsWith('.run') ? this.byKey.get(name.slice(0, -'.run'.length)) : undefined;
      if (watch) watch.keeper.reportChanged = true;
      this.touch(watch);
    });
    this.pool = new HolderPool(workspace, build, {
      message: (link, reply) => this.receive(link, reply),
      disconnected: (link) => {
        for (const key of link.keys) this.byKey.get(key)?.terminal.close('');
        this.lookAtAll();
      },
      changed: () => {
        this.pollAt = 0;
        wake();
      },
    });
    // Before any holder answers, or its terminals would seem to be nobody's.
    this.load(true);
    // A holder takes a while to start, and the first logs can be prepared meanwhile.
    if (this.byKey.size > 0) this.pool.withRoom();
  }

  /** Why jobs do not start, or are not logged. */
  get problem(): string | undefined {
    for (const waiting of [this.polled, this.toLaunch]) {
      for (const { terminal } of waiting) if (terminal.refusal) return terminal.refusal;
    }
    return this.pool.problem;
  }

  /** None is in the middle of starting, ending or changing holders. */
  get calm(): boolean {
    return this.due.size + this.awaitingLog.size + this.polled.size + this.toLaunch.size + this.launching.size === 0;
  }

  /** Takes on new attempts and, with `stops`, wishes that some end. */
  load(stops: boolean): void {
    const { db } = this.workspace;
    for (const attempt of openAttemptsAfter(db, this.lastSerial)) {
      const watch = new AttemptWatch(attempt, readContext(db, contextIdOf(db, attempt.id)), this.workspace, this.pool);
      this.byKey.set(attempt.key, watch);
      this.byId.set(attempt.id, watch);
      this.lastSerial = attempt.serial;
      this.touch(watch);
    }
    for (const { key, stop } of stops ? attemptsToStop(db) : []) {
      const watch = this.byKey.get(key);
      if (!watch || watch.attempt.stop === stop) continue;
      watch.attempt.stop = stop;
      this.touch(watch);
    }
  }

  /** Looks at each attempt that is due, and commits what they show in one transaction. True if there was any. */
  advance(now: number, failed: (error: unknown) => void): boolean {
    if (now >= this.pollAt) {
      this.reap(now);
      for (const watch of this.polled) this.due.add(watch);
      this.pollAt = now + POLL_MILLISECONDS;
    }
    const commits = new Map<AttemptWatch, () => () => void>();
    for (const watch of [...this.due]) {
      for (const set of [this.due, this.polled]) set.delete(watch);
      try {
        const commit = this.step(watch, now);
        if (commit) commits.set(watch, commit);
      } catch (error) {
        this.polled.add(watch);
        failed(error);
      }
    }
    // Until the commit has succeeded they count as polled, and are tried again.
    for (const watch of commits.keys()) this.polled.add(watch);
    if (this.polled.size > 0) this.wake(POLL_MILLISECONDS);
    this.launch(failed);
    if (commits.size + this.closed.length === 0) return false;
    const { db } = this.workspace;
    const confirmations = db.write(() => {
      for (const serial of this.closed) closeAttempt(db, serial);
      return [...commits.values()].map((commit) => commit());
    });
    this.closed.length = 0;
    for (const confirm of confirmations) confirm();
    for (const watch of commits.keys()) this.touch(watch);
    return true;
  }

  /** Logs have been settled, so attempts that waited for theirs can go on. */
  logsSettled(): void {
    if (this.awaitingLog.size === 0) return;
    for (const serial of attemptsWithLog(this.workspace.db)) this.touch(this.awaitingLog.get(serial), 0);
  }

  everySecond(now: number): void {
    this.seconds++;
    this.pool.tend();
    if (this.running.check()) this.compareFlagfiles();
    this.spool.check();
    if (this.seconds % SWEEP_SECONDS === 0 || !this.running.working || !this.spool.working) this.lookAtAll(false);
    for (const watch of this.byKey.values()) {
      const gone = this.seconds % 3 === 0 && watch.keeper.seemsGone();
      if (gone) watch.keeper.suspect = true;
      if (gone || watch.isOverdue(now)) this.touch(watch);
    }
  }

  lookAtAll(flagfiles = true): void {
    for (const watch of this.byKey.values()) {
      watch.keeper.suspect = watch.keeper.reportChanged = true;
      watch.flagfileChanged ||= flagfiles;
      this.touch(watch);
    }
  }

  /** `abandoned`: the logdir is gone, so keepers that wait for us must not. */
  stop(abandoned: boolean): void {
    for (const folder of [this.running, this.spool]) folder.close();
    if (abandoned) for (const { keeper } of this.byKey.values()) keeper.wake();
    this.pool.releaseAll();
  }

  private touch(watch: AttemptWatch | undefined, milliseconds?: number): void {
    if (!watch) return;
    this.due.add(watch);
    this.wake(milliseconds);
  }

  private step(watch: AttemptWatch, now: number): (() => () => void) | undefined {
    const step = watch.step(now);
    if (watch.keeper.report || watch.terminal.unassigned) this.launching.delete(watch);
    if (step.kind === 'launch') this.toLaunch.add(watch);
    else this.toLaunch.delete(watch);

    if (step.kind === 'await-log') this.awaitingLog.set(watch.attempt.serial, watch);
    else this.awaitingLog.delete(watch.attempt.serial);

    if (step.kind === 'poll') this.polled.add(watch);
    else if (step.kind === 'again') this.touch(watch);
    else if (step.kind === 'closed') {
      const { key, id, serial } = watch.attempt;
      this.byKey.delete(key);
      if (this.byId.get(id) === watch) this.byId.delete(id);
      this.closed.push(serial);
    }
    return step.kind === 'commit' ? step.commit : undefined;
  }

  private launch(failed: (error: unknown) => void): void {
    try {
      for (const watch of this.toLaunch) {
        if (this.launching.size >= MAX_LAUNCHING || !watch.launch()) return;
        this.toLaunch.delete(watch);
        this.launching.add(watch);
      }
    } catch (error) {
      failed(error);
    }
  }

  private reap(now: number): void {
    const watches = [...this.polled].filter(({ reaper }) => reaper && !reaper.finished);
    if (watches.length === 0 || now < this.reapAt) return;
    const keepers = new Set([...this.byKey.values()].map(({ keeper }) => keeper.root.keeperPid));
    const table = new ProcessTable(keepers);
    for (const { reaper, keeper } of watches) reaper?.round(table, keeper.report?.relayPids ?? [], now);
    // With thousands of processes one look is slow; it may take a quarter of our time.
    this.reapAt = Date.now() + 3 * (Date.now() - now);
  }

  private receive(link: HolderLink, reply: Reply): void {
    if (reply.op === 'terminals') for (const info of reply.terminals) this.receive(link, { op: 'opened', ...info });
    if (!('key' in reply)) return;
    const watch = this.byKey.get(reply.key);
    if (!watch && reply.op === 'opened') link.send({ op: 'close', key: reply.key });
    watch?.terminal.receive(link, reply);
    this.touch(watch);
  }

  private runningChanged(name: string): void {
    if (name.endsWith('.log')) return this.touch(this.byId.get(name.slice(0, -'.log'.length)), OUTPUT_MILLISECONDS);
    const watch = this.byId.get(flagfileOwner(name) ?? '');
    if (watch) watch.flagfileChanged = true;
    this.touch(watch);
  }

  private compareFlagfiles(): void {
    const folder = `${this.workspace.logdir}/running`;
    // Logs are held up while the folder is missing.
    mkdirSync(folder, { recursive: true });
    const owners = new Set(readdirSync(folder).map(flagfileOwner));
    for (const [id, watch] of this.byId) {
      if (owners.has(id) === watch.flagged) continue;
      watch.flagfileChanged = true;
      this.touch(watch);
    }
  }
}
