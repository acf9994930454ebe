import { asCount } from '../../config/variable';
import { checkLogdir } from '../../supervisor/doctor/logdir';
import { checkMachine } from '../../supervisor/doctor/machine';
import { plainLine } from '../../system/text';
import { flagValue } from '../flag-value';
import { printJson, printLines } from '../output/print';
import type { ScreenerCall } from '../screener-variables';

const USUAL_SESSIONS = 100;

export async function run({ flags, config }: ScreenerCall): Promise<number> {
  const sessions = flagValue(flags, 'sessions', asCount) ?? USUAL_SESSIONS;
  const findings = [...checkMachine(sessions), ...(await checkLogdir(config.values, sessions))];
  if (config.values.executor === 'slurm') {
    const folders = [config.values.screener_logdir, await (await import('../placing')).journalFolder()];
    findings.push(...(await (await import('../../supervisor/doctor/slurm')).checkSlurm(config.values, folders)));
  }
  if (flags['json']) printJson(findings.map((finding) => ({ remedy: null, ...finding })));
  else {
    printLines(
      findings.flatMap((finding) => [
        plainLine(`${finding.level.padEnd(8)}${finding.subject}: ${finding.detail}`),
        ...(finding.level === 'ok' ? [] : [plainLine(`        To mend it: ${finding.remedy}.`)]),
      ]),
    );
  }
  return findings.some(({ level }) => level === 'failure') ? 1 : 0;
}
