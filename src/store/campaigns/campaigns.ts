import type { Tally } from '../../queue/failures';
import { NO_RULES, type Rules } from '../../queue/rules';
import type { State } from '../../session/states';
import type { Database } from '../database';

/** What keeps a campaign from starting rows and opening gates. */
export type Hold =
  | { kind: 'paused'; by: string; at: number }
  | { kind: 'halted'; reason: string; at: number }
  | { kind: 'cancelled'; by: string; at: number };

export interface Campaign {
  id: number;
  name: string;
  file: string;
  columns: readonly string[];
  rules: Rules;
  hold: Hold | null;
  contextId: number;
  createdAt: number;
  firstStartAt: number | null;
  lastStartAt: number | null;
  endedAt: number | null;
  /** Its rows get their gate turned on. It stays so when the queue no longer opens them. */
  gated: boolean;
  canaryPassed: boolean;
  tally: Tally;
  runs: number;
  runTime: number;
  cancelledRows: number;
}

type Stored = Omit<Campaign, 'columns' | 'rules' | 'hold' | 'gated' | 'canaryPassed' | 'tally'> &
  Tally & { columns: string; rules: string; hold: string | null; gated: number; canaryPassed: number };

const SELECT = `SELECT id, name, file, columns, rules, hold, context_id AS contextId, created_at AS createdAt,
  first_start_at AS firstStartAt, last_start_at AS lastStartAt, ended_at AS endedAt, canary_passed AS canaryPassed,
  tally_ended AS ended, tally_failed AS failed, runs, run_time AS runTime, cancelled_rows AS cancelledRows,
  gated FROM campaigns`;

function fromStored({ columns, rules, hold, gated, canaryPassed, ended, failed, ...rest }: Stored): Campaign {
  return {
    ...rest,
    columns: JSON.parse(columns),
    rules: { ...NO_RULES, ...JSON.parse(rules) },
    hold: JSON.parse(hold ?? 'null'),
    gated: gated === 1,
    canaryPassed: canaryPassed === 1,
    tally: { ended, failed },
  };
}

export function allCampaigns(db: Database): Campaign[] {
  return db.all<Stored>(`${SELECT} ORDER BY id`).map(fromStored);
}

export function findCampaign(db: Database, name: string): Campaign | undefined {
  return db.all<Stored>(`${SELECT} WHERE name = ?`, name).map(fromStored)[0];
}

export function campaignById(db: Database, id: number): Campaign {
  const stored = db.get<Stored>(`${SELECT} WHERE id = ?`, id);
  if (!stored) throw new Error(`campaign ${id} has vanished from the database`);
  return fromStored(stored);
}

export function openCampaignIds(db: Database): number[] {
  return db.tuples<[number]>('SELECT id FROM campaigns WHERE ended_at IS NULL').flat();
}

export function createCampaign(db: Database, name: string, contextId: number, now: number): Campaign {
  const sql =
    "INSERT INTO campaigns (name, file, columns, rules, context_id, created_at) VALUES (?, '', '[]', '{}', ?, ?)";
  return campaignById(db, Number(db.run(sql, name, contextId, now).lastInsertRowid));
}

/** Inside the `write` in which it was read. */
export function saveCampaign(db: Database, campaign: Campaign): void {
  const { file, columns, rules, hold, contextId, firstStartAt, lastStartAt, endedAt, canaryPassed, tally } = campaign;
  db.run(
    `UPDATE campaigns SET (file, columns, rules, hold, context_id, first_start_at, last_start_at, ended_at, canary_passed,
       tally_ended, tally_failed, runs, run_time, cancelled_rows, gated) = (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) WHERE id = ?`,
    [file, JSON.stringify(columns), JSON.stringify(rules), hold && JSON.stringify(hold), contextId],
    [firstStartAt, lastStartAt, endedAt, Number(canaryPassed), tally.ended, tally.failed],
    [campaign.runs, campaign.runTime, campaign.cancelledRows, Number(campaign.gated), campaign.id],
  );
}

/** States without a row are left out. */
export function countsOf(db: Database, campaignId: number): Map<State, number> {
  const sql = 'SELECT state, count FROM campaign_counts WHERE campaign_id = ? AND count > 0';
  return new Map(db.tuples<[State, number]>(sql, campaignId));
}

export function sumOf(counts: ReadonlyMap<State, number>, states: readonly State[]): number {
  return states.reduce((sum, state) => sum + (counts.get(state) ?? 0), 0);
}

/**
 * The context whose settings and environment a notification gets: the latest call's. That environment is erased once
 * the call's own rows are done, and then the row that changed last lends its own.
 */
export function noticeContext(db: Database, { id, contextId }: Campaign): number {
  if (db.get("SELECT 1 FROM contexts WHERE id = ? AND data ->> 'env' != '{}'", contextId)) return contextId;
  const sql = `SELECT context_id FROM campaign_rows CROSS JOIN sessions ON id = session_id
    WHERE campaign_id = ? AND attempt > 0 ORDER BY since DESC LIMIT 1`;
  return db.tuples<[number | null]>(sql, id)[0]?.[0] ?? contextId;
}
