/** How many rounds of the simulation a snapshot, and a demotion, need to reach the other site. */
const SYNC_ROUNDS = 4;

/** An RBD image and its mirror. Its content is the list of lines written to it. */
export class Image {
  mirrored = false;
  /** Set by a test: nothing travels between the sites. */
  stalled = false;
  forcedPromotions = 0;
  resyncs = 0;
  /** Both copies are demoted and the last demotion has arrived: `up+unknown` on both sites. */
  settled = false;
  lastSync = undefined;
  #rounds = 0;

  constructor(site) {
    this.copies = { [site]: { primary: true, lines: [], diverged: false } };
    this.lastPrimary = site;
  }

  write(site, line) {
    if (!this.copies[site]?.primary) throw new Error(`The image is read-only on ${site}.`);
    this.copies[site].lines.push(line);
  }

  /** Like csi-addons, this falls back to force when the other site's demotion has not arrived. */
  promote(site) {
    if (this.copies[site].primary) return;
    const others = Object.values(this.copies).filter((copy) => copy !== this.copies[site]);
    if (others.some(({ primary }) => primary) || !(this.settled || this.lastPrimary === site)) {
      this.forcedPromotions++;
      for (const other of others) other.diverged = true;
    }
    Object.assign(this.copies[site], { primary: true, diverged: false });
    Object.assign(this, { lastPrimary: site, settled: false, lastSync: undefined });
  }

  demote(site) {
    if (!this.copies[site].primary) return;
    this.copies[site].primary = false;
    this.#rounds = 0;
  }

  /** Throws the copy away at once, as rbd-mirror does; the next sync brings a new one. */
  resync(site) {
    this.resyncs++;
    this.copies[site] = { primary: false, lines: [], diverged: false, rebuilding: true };
  }

  /** Disabling the mirror on the primary deletes the other copy. */
  unmirror(site) {
    Object.assign(this, { mirrored: false, lastSync: undefined, copies: { [site]: this.copies[site] } });
  }

  advance(sites) {
    if (!this.mirrored || this.stalled || ++this.#rounds % SYNC_ROUNDS) return;
    const from = this.copies[this.lastPrimary];
    const to = sites.find((site) => site !== this.lastPrimary);
    if (this.copies[to]?.primary) return;
    // Two demoted copies look settled even when they differ.
    this.settled = !from.primary;
    if (this.copies[to]?.diverged) return;
    this.copies[to] = { primary: false, lines: [...from.lines], diverged: false };
    this.lastSync = new Date();
  }
}
