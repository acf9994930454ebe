const UNIT_SECONDS: Readonly<Record<string, number>> = { ms: 0.001, s: 1, m: 60, min: 60, h: 3600, d: 86_400 };
const PART = /(\d{1,9}(?:\.\d{1,9})?) ?(ms|min|[smhd]) ?/g;
const MAX_SECONDS = 366 * 86_400;

export const DURATION_FORMS = 'a duration of at most a year, such as 90s, 20m, 1h30m or 1:30:00';

/** The seconds in `90`, `90s`, `1h30m` or, as spreadsheets write it, `1:30:00`; `undefined` for any other text. */
export function parseDuration(text: string): number | undefined {
  const seconds = secondsIn(text.trim().toLowerCase());
  return seconds !== undefined && seconds <= MAX_SECONDS ? seconds : undefined;
}

function secondsIn(text: string): number | undefined {
  // 1.200 is twelve hundred in half of the world.
  if (/^[1-9]\d{0,2}\.\d{3}$/.test(text)) return undefined;
  if (/^\d{1,9}(\.\d{1,9})?$/.test(text)) return Number(text);
  const clock = /^(\d{1,4}):([0-5]\d):([0-5]\d)$/.exec(text);
  if (clock) return Number(clock[1]) * 3600 + Number(clock[2]) * 60 + Number(clock[3]);
  if (text === '' || text.replace(PART, '') !== '') return undefined;
  return [...text.matchAll(PART)].reduce((sum, [, n, unit]) => sum + Number(n) * (UNIT_SECONDS[unit ?? ''] ?? 0), 0);
}
