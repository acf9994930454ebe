import { Admission } from './admission';
import { Heap, type Placed } from './heap';
import type { Row } from './row';
import { type Rules, ruleOptions } from './rules';
import { Window } from './window';

export interface ForecastRow extends Row {
  milliseconds: number;
  /** Ids that are not among the rows are taken as done. */
  after: readonly string[];
}

/** The rows that start at one moment. */
export interface Wave {
  at: number;
  ids: string[];
}

export interface Run {
  waves: Wave[];
  finishAt: number;
  /** The most rows under way at once. */
  peak: number;
}

export interface Forecast extends Run {
  /** Each limit with the milliseconds that lifting it alone would save, the costliest first. */
  costs: { option: string; saves: number }[];
  /** `undefined` when no limit delays the end. */
  bottleneck: { option: string; saves: number } | undefined;
}

const NO_LOCKS = { all: false, ids: new Set<string>() };

/** What admission would do if every row took its time and succeeded. */
export function forecast(rules: Rules, rows: readonly ForecastRow[], from: number): Forecast {
  const run = simulate(rules, rows, from);
  const lifts = liftsOf(rules);
  const finishWithout = (lifted: typeof lifts): number =>
    simulate(
      lifted.reduce((left, { lift }) => lift(left), rules),
      rows,
      from,
    ).finishAt;
  const costs = lifts
    .map((each) => ({ option: each.option, saves: Math.max(0, run.finishAt - finishWithout([each])) }))
    .sort((a, b) => b.saves - a.saves);
  if (lifts.length < 2 || costs[0]?.saves) return { ...run, costs, bottleneck: costs.find(({ saves }) => saves > 0) };

  // Limits that hide each other: name the one that would hold the rows longest by itself.
  const unlimited = finishWithout(lifts);
  const [worst] = lifts
    .map((kept) => ({ option: kept.option, finishAt: finishWithout(lifts.filter((each) => each !== kept)) }))
    .sort((a, b) => b.finishAt - a.finishAt);
  return {
    ...run,
    costs,
    bottleneck: worst && worst.finishAt > unlimited ? { option: worst.option, saves: 0 } : undefined,
  };
}

function liftsOf(rules: Rules): { option: string; lift: (rules: Rules) => Rules }[] {
  const lifts = [
    ...(['parallel', 'rate', 'window', 'cutoverWindow', 'canary'] as const).map((name) => (old: Rules) => ({
      ...old,
      [name]: null,
    })),
    ...rules.limits.map((limit) => (old: Rules) => ({ ...old, limits: old.limits.filter((each) => each !== limit) })),
    ...rules.shares.map((share) => (old: Rules) => ({
      ...old,
      shares: old.shares.map((each) => (each === share ? { ...each, limit: null } : each)),
    })),
  ];
  return lifts.flatMap((lift) => {
    const left = ruleOptions(lift(rules));
    const option = ruleOptions(rules).find((each) => !left.includes(each));
    return option === undefined ? [] : { option, lift };
  });
}

interface Ending extends Placed {
  id: string;
  at: number;
  canary: boolean;
}

export function simulate(rules: Rules, rows: readonly ForecastRow[], from: number): Run {
  const admission = new Admission(rules);
  const cutoverWindow = new Window(rules.cutoverWindow, rules.timezone);
  const nodes = new Map(rows.map((row) => [row.id, { row, unmet: 0, followers: [] as string[] }]));
  for (const node of nodes.values()) {
    for (const id of node.row.after) if (nodes.get(id)?.followers.push(node.row.id)) node.unmet++;
    if (node.unmet === 0) admission.offer(node.row);
  }
  const endings = new Heap<Ending>((a, b) => a.at < b.at);
  const run: Run = { waves: [], finishAt: from, peak: 0 };
  let canariesToStart = rules.canary ?? 0;
  let canariesToEnd = canariesToStart;

  for (let now = from; now < Infinity; ) {
    for (let ending = endings.top; ending && ending.at <= now; ending = endings.top) {
      // A row keeps its slot at the gate until the cut-over window opens.
      ending.at = cutoverWindow.opensAt(now);
      if (ending.at > now) {
        endings.put(ending);
        continue;
      }
      endings.remove(ending);
      admission.drop(ending.id);
      run.finishAt = now;
      if (ending.canary) canariesToEnd--;
      for (const id of nodes.get(ending.id)?.followers ?? []) {
        const follower = nodes.get(id);
        if (follower && --follower.unmet === 0) admission.offer(follower.row);
      }
    }
    const canaryRoom = canariesToEnd > 0 ? canariesToStart : null;
    const lastStartAt = run.waves.at(-1)?.at ?? null;
    const { start, nextAt } = admission.decide({ now, locks: NO_LOCKS, lastStartAt, canaryRoom, budget: Infinity });
    for (const { id } of start) {
      endings.put({ place: -1, id, at: now + (nodes.get(id)?.row.milliseconds ?? 0), canary: canaryRoom !== null });
    }
    if (canaryRoom !== null) canariesToStart -= start.length;
    if (start.length > 0) run.waves.push({ at: now, ids: start.map(({ id }) => id) });
    run.peak = Math.max(run.peak, admission.underWay);
    now = Math.min(nextAt, endings.top?.at ?? Infinity);
  }
  return run;
}
