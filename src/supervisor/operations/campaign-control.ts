import { applyOptions, type RuleOptions } from '../../queue/options';
import { opensGates, type Rules } from '../../queue/rules';
import { isErrorState, STATES } from '../../session/states';
import { hasAttemptUnderWay } from '../../store/attempts';
import {
  allCampaigns,
  type Campaign,
  countsOf,
  findCampaign,
  saveCampaign,
  sumOf,
} from '../../store/campaigns/campaigns';
import { holdOf, markCanary, trialOf, unmarkCanaries } from '../../store/campaigns/canaries';
import { classCount, idsIn, membershipOf } from '../../store/campaigns/rows';
import { commitEvents } from '../../store/changes';
import type { Database } from '../../store/database';
import { findSession } from '../../store/sessions';
import type { Workspace } from '../../store/workspace';
import { UsageError, UserError } from '../../system/errors';
import { didYouMean } from '../../system/suggest';
import { findSupervisor, pokeSupervisor } from '../control';
import { needsSupervisor } from '../work';
import { requireSession } from './find';
import { killSession } from './kill';

/** Each admission compares all classes. */
export const MAX_CLASSES = 1000;

/** The name that a list's campaign gets by default: `waves/may.csv` gives `may`. */
export function campaignNameOf(file: string): string {
  return file.replace(/^.*\//s, '').replace(/(?<=.)\.(csv|tsv|txt)$/i, '');
}

/** By its name, or by its file's. */
export function requireCampaign(db: Database, name: string): Campaign {
  const campaign = findCampaign(db, name) ?? findCampaign(db, campaignNameOf(name));
  if (campaign) return campaign;
  const names = allCampaigns(db).map((each) => each.name);
  throw new UserError(`There is no campaign "${name}".${didYouMean(name, names) || ' "campaign list" shows them.'}`);
}

/** Holds its admissions and automatic gates. False when it was held already. */
export function pauseCampaign(workspace: Workspace, user: string, name: string): boolean {
  return change(workspace, name, (campaign) => {
    refuseCancelled(campaign);
    if (campaign.hold) return false;
    saveCampaign(workspace.db, { ...campaign, hold: { kind: 'paused', by: user, at: Date.now() } });
    return true;
  });
}

/** Ends a pause and resets a tripped breaker. Other rows take the place of failed canaries. False when nothing held it. */
export function resumeCampaign(workspace: Workspace, name: string): boolean {
  const { db } = workspace;
  return change(workspace, name, (campaign) => {
    refuseCancelled(campaign);
    const hold = holdOf(campaign, trialOf(db, campaign));
    if (!hold) return false;
    for (let row = trialOf(db, campaign)?.failed; row; row = trialOf(db, campaign)?.failed)
      markCanary(db, row.id, false);
    saveCampaign(db, {
      ...campaign,
      hold: null,
      tally: hold.kind === 'halted' ? { ended: 0, failed: 0 } : campaign.tally,
    });
    return true;
  });
}

/** Rows under way go on, also where a lower limit would not have let them start. */
export function setCampaignRules(workspace: Workspace, name: string, options: RuleOptions): Rules {
  const { db } = workspace;
  return change(workspace, name, (campaign) => {
    const rules = rulesAfter(db, campaign, options);
    saveCampaign(db, withRules(db, campaign, rules));
    return rules;
  });
}

/** Checks the options against the campaign, and changes nothing. */
export function rulesAfter(db: Database, campaign: Campaign, options: RuleOptions): Rules {
  const { columns, name } = campaign;
  const rules = applyOptions(campaign.rules, options, {
    file: `The campaign "${name}"`,
    titles: columns,
    names: columns,
  });
  refuseLateGates(db, campaign, rules);
  if (rules.classColumn !== null && rules.classColumn !== campaign.rules.classColumn) {
    refuseManyClasses(rules, classCount(db, campaign.id, rules.classColumn));
  }
  return rules;
}

export function refuseManyClasses({ classColumn }: Rules, classes: number): void {
  if (classes <= MAX_CLASSES) return;
  throw new UsageError(`--class=${classColumn} makes ${classes} classes, and ${MAX_CLASSES} is the most.`);
}

/** A row has its gate from the moment that it is queued, or never. */
export function refuseLateGates(db: Database, campaign: Campaign, rules: Rules): void {
  const counts = countsOf(db, campaign.id);
  if (!opensGates(rules) || campaign.gated || sumOf(counts, STATES) === sumOf(counts, ['done'])) return;
  throw new UsageError(
    `The campaign "${campaign.name}" has rows that were queued without a gate, and would cut over at any hour. ` +
      'Cancel it, and queue the list under another --name with --cutover-window or --cutovers.',
  );
}

/** Another `--canary` begins a new trial. Inside a `write`; the result is still to be saved. */
export function withRules(db: Database, campaign: Campaign, rules: Rules): Campaign {
  const changed = { ...campaign, rules, gated: campaign.gated || opensGates(rules) };
  if (rules.canary === campaign.rules.canary) return changed;
  unmarkCanaries(db, campaign.id);
  return { ...changed, canaryPassed: false };
}

/**
 * Takes the queued rows away; those under way go on. A row that has never run leaves no record, so that it can be
 * queued again and no `restart --all` starts it. Returns how many rows were taken.
 */
export function cancelCampaign(workspace: Workspace, user: string, name: string): number {
  const { db } = workspace;
  return change(workspace, name, (campaign) => {
    const at = Date.now();
    const ids = idsIn(db, campaign.id, 'queued').filter((id) => !hasAttemptUnderWay(db, id));
    if (ids.length === 0 && campaign.endedAt !== null)
      throw new UserError(`The campaign "${campaign.name}" has ended already.`);
    const dropped = ids.filter((id) => db.run('DELETE FROM sessions WHERE id = ? AND attempt = 0', id).changes > 0);
    const cancelledRows = campaign.cancelledRows + dropped.length;
    saveCampaign(db, { ...campaign, hold: { kind: 'cancelled', by: user, at }, cancelledRows });
    for (const id of ids) {
      const awaitingRetry = findSession(db, id);
      if (awaitingRetry) killSession(db, awaitingRetry, user, at);
    }
    return ids.length;
  });
}

/** The named rows, each in an error state; without names, the failed and timeouted ones that nobody killed. */
export function rowsToRetry(db: Database, campaign: Campaign, names: readonly string[]): string[] {
  refuseCancelled(campaign);
  if (names.length === 0) {
    const ids = [...idsIn(db, campaign.id, 'failed'), ...idsIn(db, campaign.id, 'timeouted')];
    return ids.filter((id) => db.get('SELECT 1 FROM sessions WHERE id = ? AND NOT killed', id));
  }
  const ids = names.map((name) => {
    const { id, state } = requireSession(db, name);
    if (membershipOf(db, id)?.campaignId !== campaign.id) {
      throw new UserError(`"${id}" is no row of the campaign "${campaign.name}". Nothing was queued.`);
    }
    if (!isErrorState(state)) throw new UserError(`"${id}" is ${state}, not in an error state. Nothing was queued.`);
    return id;
  });
  return [...new Set(ids)];
}

/** Queues rows again, all or none, to start within the campaign's rules. */
export function retryRows(workspace: Workspace, user: string, name: string, names: readonly string[]): string[] {
  const { db } = workspace;
  return change(workspace, name, (campaign) =>
    rowsToRetry(db, campaign, names).map((id) => {
      commitEvents(db, requireSession(db, id), [{ kind: 'queued', at: Date.now() }], `queued again by ${user}`);
      return id;
    }),
  );
}

function refuseCancelled({ name, hold }: Campaign): void {
  if (hold?.kind === 'cancelled') throw new UserError(`The campaign "${name}" is cancelled. Queue its list again.`);
}

function change<T>(workspace: Workspace, name: string, edit: (campaign: Campaign) => T): T {
  const { db } = workspace;
  findSupervisor(workspace);
  const result = db.write(() => edit(requireCampaign(db, name)));
  if (needsSupervisor(db)) pokeSupervisor(workspace);
  return result;
}
