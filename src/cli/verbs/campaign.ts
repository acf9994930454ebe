import { ruleOptions } from '../../queue/rules';
import { LIVE_STATES } from '../../session/states';
import { allCampaigns, type Campaign, campaignById, countsOf, sumOf } from '../../store/campaigns/campaigns';
import { campaignOverviews, overviewOf } from '../../store/campaigns/overview';
import { firstQueuedId } from '../../store/campaigns/rows';
import { Standings } from '../../store/campaigns/standing';
import type { Workspace } from '../../store/workspace';
import { failureLines } from '../../supervisor/campaigns/summary';
import {
  cancelCampaign,
  pauseCampaign,
  requireCampaign,
  resumeCampaign,
  retryRows,
  rowsToRetry,
  rulesAfter,
  setCampaignRules,
} from '../../supervisor/operations/campaign-control';
import { UsageError } from '../../system/errors';
import { didYouMean } from '../../system/suggest';
import { plural } from '../../system/text';
import { logCommand, userName } from '../caller';
import { campaignDetails, campaignJson, campaignTable } from '../campaigns/output';
import { currentWorkspace } from '../looking';
import { printJson, printLines, say } from '../output/print';
import type { ScreenerCall } from '../screener-variables';
import { ruleFlags } from '../tables/campaigns';

const ACTIONS = ['list', 'show', 'pause', 'resume', 'set', 'cancel', 'retry'];

export async function run(call: ScreenerCall): Promise<number> {
  const { args, flags, config } = call;
  const [action = 'list', name] = args;
  refuseBadUsage(action, call);
  const workspace = await currentWorkspace(config);
  const { db } = workspace;
  if (action === 'list') {
    const campaigns = campaignOverviews(db, Date.now());
    if (flags['json']) printJson(campaigns.map(campaignJson));
    else if (campaigns.length > 0) printLines(campaignTable(campaigns));
    else if (process.stdout.isTTY) say(`No campaigns in ${workspace.logdir}. "screener queue <csv>" makes one.`);
    return 0;
  }

  const campaign = requireCampaign(db, name ?? onlyName(workspace, action));
  if (action !== 'show') {
    logCommand(config);
    say(config.values.dry_run ? rehearse(workspace, campaign, call) : act(workspace, campaign, call));
  }
  if (flags['json']) printJson(campaignJson(overviewOf(db, campaignById(db, campaign.id), Date.now())));
  else if (action === 'show') show(workspace, campaign, config.values.date_format);
  return 0;
}

function refuseBadUsage(action: string, { args, flags }: ScreenerCall): void {
  if (!ACTIONS.includes(action)) {
    throw new UsageError(
      `"campaign" takes ${ACTIONS.join(', ')}, but was given "${action}".${didYouMean(action, ACTIONS)}`,
    );
  }
  const extra = action === 'retry' ? undefined : args[action === 'list' ? 1 : 2];
  if (extra !== undefined) throw new UsageError(`"${extra}" is one too many for "campaign ${action}".`);
  const rule = Object.keys(ruleFlags).find((name) => flags[name]);
  if (action === 'set' && !rule) throw new UsageError('"campaign set" needs an option, such as --parallel=10.');
  if (action !== 'set' && rule) throw new UsageError(`--${rule} belongs to "campaign set". Nothing was changed.`);
}

/** Only what takes nothing away may leave the name out. */
function onlyName({ db }: Workspace, action: string): string {
  const names = allCampaigns(db).map(({ name }) => name);
  if (names[0] !== undefined && names.length === 1 && action !== 'cancel') return names[0];
  const known = names.length > 0 ? ` There are: ${names.slice(-20).join(', ')}.` : '';
  throw new UsageError(`"campaign ${action}" needs the name of a campaign.${known}`);
}

function act(workspace: Workspace, { id, name }: Campaign, { args, flags, config }: ScreenerCall): string {
  const stillLive = (): string => {
    const live = sumOf(countsOf(workspace.db, id), LIVE_STATES);
    return live > 0 ? ` Still under way: ${plural(live, 'row')}; "continue" opens their gates.` : '';
  };
  switch (args[0]) {
    case 'pause':
      return `${pauseCampaign(workspace, userName(config), name) ? `Paused ${name}` : `${name} is held already`}.${stillLive()}`;
    case 'resume':
      return resumeCampaign(workspace, name) ? `Resumed ${name}.` : `${name} is neither paused nor halted.`;
    case 'set':
      return `Campaign ${name}: ${ruleOptions(setCampaignRules(workspace, name, flags)).join(' ') || 'no limits'}`;
    case 'cancel': {
      const taken = cancelCampaign(workspace, userName(config), name);
      return `Cancelled ${name}, and took ${plural(taken, 'row')} out of the queue.${stillLive()}`;
    }
    default: {
      const ids = retryRows(workspace, userName(config), name, args.slice(2));
      const { hold } = campaignById(workspace.db, id);
      return `Queued ${plural(ids.length, 'row')} again.${hold ? ` The campaign stays ${hold.kind} until "campaign resume".` : ''}`;
    }
  }
}

function rehearse({ db }: Workspace, campaign: Campaign, { args, flags }: ScreenerCall): string {
  if (args[0] === 'retry')
    return `Would queue ${plural(rowsToRetry(db, campaign, args.slice(2)).length, 'row')} again.`;
  if (args[0] !== 'set') return `Would ${args[0]} ${campaign.name}.`;
  return `Would set ${campaign.name} to: ${ruleOptions(rulesAfter(db, campaign, flags)).join(' ') || 'no limits'}`;
}

function show(workspace: Workspace, campaign: Campaign, dateFormat: string): void {
  const { db } = workspace;
  const now = Date.now();
  const overview = overviewOf(db, campaign, now);
  const more = failureLines(db, campaign.id, overview).map((line, at) => [at === 0 ? 'Errors' : '', line] as const);
  const first = firstQueuedId(db, campaign.id);
  const why = first === undefined ? undefined : new Standings(workspace, now).of(first)?.obstacles;
  const queue = why ? [['In queue', `${first}: ${why.map(({ text }) => text).join('; ')}`] as const] : [];
  printLines(campaignDetails(overview, dateFormat, now, [...queue, ...more]));
}
