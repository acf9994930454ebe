import { bashPluginWarnings } from '../notify/plugin-files';
import { countUndelivered } from '../store/outbox';
import type { Workspace } from '../store/workspace';
import { plural } from '../system/text';
import { warn } from './output/print';
import type { ScreenerConfig } from './screener-variables';

/** Whoever waits for a mail that will not come looks at the list next. */
export function warnOfUndelivered({ db }: Workspace, { texts }: ScreenerConfig): void {
  for (const warning of bashPluginWarnings(texts)) warn(warning);
  const count = countUndelivered(db);
  if (count > 0) warn(`${plural(count, 'notification')} could not be delivered; see "screener outbox".`);
}
