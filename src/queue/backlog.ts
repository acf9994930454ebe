import { Heap, type Placed } from './heap';
import { goesBefore, type Row } from './row';
import { isFull, type Quota } from './slots';

interface Entry extends Placed {
  row: Row;
  lane: Lane;
}

/** Rows that need the same quotas: if the first cannot start, none can. */
interface Lane extends Placed {
  first: Row;
  entries: Heap<Entry>;
  quotas: readonly Quota[];
  bay: Bay;
}

/** Lanes that were last stopped by the same quota. While that is full, nobody looks at them. */
interface Bay extends Placed {
  first: Row | undefined;
  lanes: Heap<Lane>;
  quota: Quota | undefined;
}

const entryBefore = (a: Entry, b: Entry): boolean => goesBefore(a.row, b.row);
const laneBefore = (a: Lane, b: Lane): boolean => goesBefore(a.first, b.first);
const bayBefore = (a: Bay, b: Bay): boolean => goesBefore(a.first as Row, b.first as Row);

/** The rows of one class that wait only for slots. It finds the best one that can start without passing the others. */
export class Backlog {
  private readonly entries = new Map<string, Entry>();
  private readonly lanes = new Map<string, Lane>();
  private readonly bays = new Map<Quota | undefined, Bay>();
  private readonly openBays = new Heap<Bay>(bayBefore);

  add(row: Row, quotas: readonly Quota[]): void {
    const key = quotas.map(({ serial }) => serial).join();
    let lane = this.lanes.get(key);
    if (!lane) {
      lane = { place: -1, first: row, entries: new Heap(entryBefore), quotas, bay: this.bayOf(undefined) };
      this.lanes.set(key, lane);
    }
    const entry = { place: -1, row, lane };
    this.entries.set(row.id, entry);
    lane.entries.put(entry);
    this.reorder(lane);
  }

  remove(id: string): void {
    const entry = this.entries.get(id);
    if (!entry) return;
    this.entries.delete(id);
    entry.lane.entries.remove(entry);
    this.reorder(entry.lane);
  }

  /** The first row, by priority and position, whose quotas all have room. */
  best(): Row | undefined {
    for (let bay = this.openBays.top; bay; bay = this.openBays.top) {
      if (bay.quota && isFull(bay.quota)) {
        this.openBays.remove(bay);
        continue;
      }
      const lane = bay.lanes.top as Lane;
      const full = lane.quotas.find(isFull);
      if (!full) return lane.first;
      bay.lanes.remove(lane);
      this.review(bay);
      lane.bay = this.bayOf(full);
      this.reorder(lane);
    }
    return undefined;
  }

  /** The quota may have room again. */
  reopen(quota: Quota): void {
    const bay = this.bays.get(quota);
    if (bay) this.review(bay);
  }

  private reorder(lane: Lane): void {
    const first = lane.entries.top?.row;
    if (first) {
      lane.first = first;
      lane.bay.lanes.put(lane);
    } else lane.bay.lanes.remove(lane);
    this.review(lane.bay);
  }

  private review(bay: Bay): void {
    bay.first = bay.lanes.top?.first;
    if (bay.first && !(bay.quota && isFull(bay.quota))) this.openBays.put(bay);
    else this.openBays.remove(bay);
  }

  private bayOf(quota: Quota | undefined): Bay {
    let bay = this.bays.get(quota);
    if (!bay) {
      bay = { place: -1, first: undefined, lanes: new Heap(laneBefore), quota };
      this.bays.set(quota, bay);
    }
    return bay;
  }
}
