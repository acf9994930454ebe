import type { VariableTable } from '../config/variable';
import { pluginVariables } from '../notify/plugin-variables';
import { warn } from './output/print';
import type { ScreenerConfig } from './screener-variables';

export function lateVariables({ texts }: ScreenerConfig, names: ReadonlySet<string>): Promise<VariableTable> {
  // Whatever "cron" prints is mailed, every time. Its own log names a plugin that fails.
  const silent = process.argv.slice(2).find((word) => !word.startsWith('--')) === 'cron';
  return pluginVariables(texts, names, silent ? (): void => {} : warn);
}
