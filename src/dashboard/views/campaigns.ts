import { ERROR_STATES } from '../../session/states';
import type { CampaignOverview, CampaignState } from '../../store/campaigns/overview';
import { plural } from '../../system/text';
import { formatSpan } from '../../system/time';
import { barParts, type Tone } from '../look';
import type { Line } from '../screen/canvas';
import { padded, widthOf } from '../screen/text';
import type { Dashboard } from '../state';

/** In the order in which they get a line. */
const TONES: Readonly<Record<CampaignState, Tone>> = {
  halted: 'bad',
  blocked: 'bad',
  paused: 'attention',
  running: 'busy',
  failed: 'bad',
  done: 'good',
  cancelled: 'faint',
};

const SHOWN_AFTER_END_MILLISECONDS = 12 * 3600 * 1000;

/** A line for each campaign of this night, `most` at most. A click filters by it. */
export function campaignLines({ feed, table }: Dashboard, width: number, most: number, now: number): Line[] {
  const rank = ({ state }: CampaignOverview): number => Object.keys(TONES).indexOf(state);
  const current = feed.campaigns
    .filter(
      ({ endedAt, state }) => endedAt === null || state === 'blocked' || now - endedAt < SHOWN_AFTER_END_MILLISECONDS,
    )
    .sort((a, b) => rank(a) - rank(b) || b.createdAt - a.createdAt);
  const shown = current.slice(0, current.length > most ? Math.max(1, most - 1) : most);
  const nameWidth = Math.min(Math.floor(width / 5), Math.max(...shown.map(({ name }) => widthOf(name))));
  const countWidth = Math.max(...shown.map(({ total }) => `${total}/${total}`.length));
  const lines = shown.map((campaign): Line => {
    const { name, state, total, counts, reason, secondsLeft } = campaign;
    const errors = ERROR_STATES.reduce((sum, each) => sum + counts[each], 0);
    const [filled, rest] = barParts(counts.done / total, Math.min(30, Math.floor(width / 6)));
    const filter = `campaign=${/\s/.test(name) ? `"${name}"` : name}`;
    const timeLeft = secondsLeft === null ? 'running' : `about ${formatSpan(secondsLeft * 1000)} left`;
    const line: Line = [
      { text: ` ${padded(name, nameWidth)}  `, bold: true },
      { text: filled, tone: 'good' },
      { text: rest, tone: 'faint' },
      { text: `  ${`${counts.done}/${total}`.padStart(countWidth)} done` },
      { text: errors > 0 ? `  ${plural(errors, 'error')}` : '', tone: 'bad' },
      { text: `  ${state === 'running' ? timeLeft : state === 'paused' ? reason : state}`, tone: TONES[state] },
      { text: campaign.blocked > 0 ? `  ${campaign.blocked} behind a failure` : '', tone: 'bad' },
    ];
    return line.map((span) => ({ ...span, onClick: () => table.setFilter(table.filter === filter ? '' : filter) }));
  });
  const more = current.length - shown.length;
  return more > 0 ? [...lines, [{ text: ` and ${more} more; see "screener campaign list"`, tone: 'faint' }]] : lines;
}
