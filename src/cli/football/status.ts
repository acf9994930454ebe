import { reportStatus, type StatusReport } from '../../migration/inspect';
import { STAGES } from '../../migration/stage';
import { inFrame } from '../../migration/tools';
import type { FootballTable } from '../../migration/variables';
import { formatBytes, formatSeconds } from '../../system/amounts';
import { plainLine } from '../../system/text';
import type { Call } from '../program/verb';

export async function run({ config, args: [resource = '', target], flags }: Call<FootballTable>): Promise<number> {
  const report = await inFrame(config, 'messages', (frame) => reportStatus(frame, resource, target));
  process.stdout.write(flags.json ? `${JSON.stringify(report, null, 2)}\n` : describe(report));
  return 0;
}

function describe(report: StatusReport): string {
  const { lagBytes, lagSeconds, downtimeSeconds } = report;
  const side = (which: 'source' | 'target'): string =>
    `${report[which].name}: ${report[which].role}${report.serving === which ? ', serves' : ''}`;
  const lag = [lagBytes !== null && formatBytes(lagBytes), lagSeconds !== null && formatSeconds(lagSeconds)];
  const rows = {
    Resource: `${report.resource} (${report.engine})`,
    Source: side('source'),
    Target: side('target'),
    Stage: `${report.returning ? 'failback, ' : ''}${STAGES[report.stage].text}${report.running ? '; football is running' : ''}`,
    Down: report.downSince && `since ${report.downSince}`,
    Diverged: report.diverged && 'yes; "football resync" rebuilds the copy that does not serve',
    Lag: lag.filter(Boolean).join(', '),
    Engine: report.detail,
    Switched: report.switchedAt,
    Downtime: downtimeSeconds !== null && formatSeconds(downtimeSeconds),
    Moved: report.bytes > 0 && formatBytes(report.bytes),
  };
  return Object.entries(rows)
    .map(([label, text]) => (text ? `${label.padEnd(9)} ${plainLine(text)}\n` : ''))
    .join('');
}
