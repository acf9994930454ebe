import type { LogFile, LogLine } from './log-file';

/** A place in a log, and the search in it. */
export class Pager {
  /** The offset of the top line; `undefined` follows the end. */
  top: number | undefined;
  query = '';
  hit: LogLine | undefined;
  /** The lines that the last frame showed whole. */
  shown: readonly LogLine[] = [];
  /** Where the last page starts. */
  lastTop = 0;
  private search: AbortController | undefined;

  constructor(
    readonly id: string,
    readonly log: LogFile,
  ) {}

  get searching(): boolean {
    return this.search !== undefined;
  }

  move(lines: number): void {
    const from = this.top ?? this.lastTop;
    if (lines < 0) this.top = this.log.linesBefore(from, -lines)[0]?.start ?? 0;
    else {
      const top = this.log.linesFrom(from, lines).at(-1)?.end ?? Infinity;
      this.top = top >= this.lastTop ? undefined : top;
    }
  }

  movePages(pages: number): void {
    this.move(Math.sign(pages) * Math.max(1, Math.round(Math.abs(pages) * (this.shown.length - 1))));
  }

  /** Goes to the next line with the query, around the end if need be. False when there is none. */
  async findNext(backwards: boolean): Promise<boolean> {
    this.search?.abort();
    const search = new AbortController();
    this.search = search;
    const here = this.shown.find(({ start }) => start === this.hit?.start);
    const offset = (backwards ? (here?.start ?? this.shown.at(-1)?.end) : (here?.end ?? this.shown[0]?.start)) ?? 0;
    let hit = await this.log.find(this.query, offset, backwards, search.signal);
    if (!hit && !search.signal.aborted) {
      hit = await this.log.find(this.query, backwards ? this.log.size() : 0, backwards, search.signal);
    }
    if (search.signal.aborted) return true;
    this.search = undefined;
    this.hit = hit;
    if (hit) this.top = this.log.linesBefore(hit.start, 2)[0]?.start ?? 0;
    return hit !== undefined;
  }

  close(): void {
    this.search?.abort();
    this.log.close();
  }
}
