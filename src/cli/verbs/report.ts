import { extname } from 'node:path';
import { readReport } from '../../dashboard/report/data';
import { reportHtml } from '../../dashboard/report/page';
import { reportCsv, reportJson } from '../../dashboard/report/records';
import { requireCampaign } from '../../supervisor/operations/campaign-control';
import { UsageError } from '../../system/errors';
import { plural } from '../../system/text';
import { currentWorkspace } from '../looking';
import { deliver } from '../output/deliver';
import { say } from '../output/print';
import type { ScreenerCall } from '../screener-variables';

const FORMATS = ['html', 'csv', 'json'];

export async function run({ flags, config }: ScreenerCall): Promise<number> {
  const path = flags['output']?.at(-1);
  const implied = flags['json'] ? 'json' : FORMATS.find((each) => extname(path ?? '').toLowerCase() === `.${each}`);
  const format = flags['format']?.at(-1) ?? implied ?? 'html';
  if (!FORMATS.includes(format)) throw new UsageError(`--format must be html, csv or json, not "${format}".`);
  if (format === 'html' && path === undefined && process.stdout.isTTY && !flags['format']) {
    throw new UsageError('Say where the report goes: "screener report --output=report.html", or --format=csv|json.');
  }
  const { db } = await currentWorkspace(config);
  const name = flags['campaign']?.at(-1);
  const report = readReport(db, name === undefined ? null : requireCampaign(db, name).name, Date.now());
  if (config.values.dry_run && path !== undefined) {
    say(`Would write ${path}.`);
    return 0;
  }
  const delimiter = config.values.csv_delim || ',';
  deliver(
    format === 'html' ? reportHtml(report) : format === 'csv' ? reportCsv(report, delimiter) : reportJson(report),
    path,
  );
  if (path !== undefined) say(`Wrote ${path}: ${plural(report.resources.length, 'session')}.`);
  return 0;
}
