import stringWidth from 'string-width';
import { ruleOptions } from '../../queue/rules';
import { Window } from '../../queue/window';
import { wallTime } from '../../queue/zone';
import { ERROR_STATES, LIVE_STATES, type State } from '../../session/states';
import type { CampaignOverview } from '../../store/campaigns/overview';
import { countsText } from '../../supervisor/campaigns/summary';
import { plainLine } from '../../system/text';
import { formatSpan, formatTime } from '../../system/time';
import { isoTime } from '../output/session-json';

/** Scripts rely on these fields: add to them, and never change one. */
export function campaignJson({ createdAt, startedAt, endedAt, ...rest }: CampaignOverview): object {
  return { ...rest, createdAt: isoTime(createdAt), startedAt: isoTime(startedAt), endedAt: isoTime(endedAt) };
}

export function campaignTable(campaigns: readonly CampaignOverview[]): string[] {
  const rows = campaigns.map((campaign) => {
    const { name, state, total, counts } = campaign;
    const sum = (states: readonly State[]): number => states.reduce((all, each) => all + counts[each], 0);
    const figures = [total, counts.queued, sum(LIVE_STATES), sum(ERROR_STATES), counts.done].map(String);
    return [plainLine(name), state, ...figures, rateText(campaign) ?? '-', leftText(campaign) ?? '-'];
  });
  const head = ['NAME', 'STATE', 'ROWS', 'QUEUED', 'LIVE', 'ERRORS', 'DONE', 'RATE', 'LEFT'];
  const widths = head.map((title, at) => Math.max(title.length, ...rows.map((row) => stringWidth(row[at] ?? ''))));
  return [head, ...rows].map((row) =>
    row
      .map((cell, at) => {
        const padding = ' '.repeat((widths[at] ?? 0) - stringWidth(cell));
        return at < 2 ? cell + padding : padding + cell;
      })
      .join('  '),
  );
}

/** `more` are further lines, as a label and its text. */
export function campaignDetails(
  campaign: CampaignOverview,
  dateFormat: string,
  now: number,
  more: readonly (readonly [string, string])[],
): string[] {
  const { name, state, reason, file, total, rules, createdAt, endedAt, secondsLeft } = campaign;
  const date = (at: number): string => formatTime(dateFormat, at);
  const opening = (text: string | null): string | undefined => {
    if (text === null || endedAt !== null) return undefined;
    const at = new Window(text, rules.timezone).opensAt(now);
    return at === now ? 'open' : `shut until ${wallTime(rules.timezone, at)} ${rules.timezone}`;
  };
  const lines: (readonly [string, string | undefined])[] = [
    [state === 'cancelled' ? 'Reason' : 'Held', reason ?? undefined],
    ['List', `${file}, queued ${date(createdAt)}`],
    ['Rows', `${total}: ${countsText(campaign)}`],
    ['Rules', ruleOptions(rules).join(' ') || 'no limits'],
    ['Window', opening(rules.window)],
    ['Cut-overs', opening(rules.cutoverWindow)],
    ['Rate', rateText(campaign)],
    ['Time left', secondsLeft ? `about ${leftText(campaign)}, until ${date(now + secondsLeft * 1000)}` : undefined],
    ['Ended', endedAt === null ? undefined : date(endedAt)],
    ...more,
  ];
  return [
    `Campaign ${name}: ${state}`,
    ...lines.flatMap(([label, text]) => (text === undefined ? [] : `  ${label.padEnd(10)} ${text}`)),
  ].map(plainLine);
}

function rateText({ perHour }: CampaignOverview): string | undefined {
  if (perHour === null) return undefined;
  const [amount, unit] = perHour >= 600 ? [perHour / 60, 'min'] : perHour >= 1 ? [perHour, 'h'] : [perHour * 24, 'd'];
  return `${amount >= 10 ? Math.round(amount) : amount.toFixed(1)}/${unit}`;
}

function leftText({ secondsLeft }: CampaignOverview): string | undefined {
  return secondsLeft ? formatSpan(secondsLeft * 1000) : undefined;
}
