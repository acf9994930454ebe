const formats = new Map<string, Intl.DateTimeFormat>();

/** Throws a RangeError for a zone that does not exist. */
function formatIn(timeZone: string): Intl.DateTimeFormat {
  const format = formats.get(timeZone) ?? new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  formats.set(timeZone, format);
  return format;
}

export function isTimezone(name: string): boolean {
  try {
    return formatIn(name) !== undefined;
  } catch {
    return false;
  }
}

/** How many milliseconds the zone's clocks are ahead of UTC at a moment. */
export function offsetAt(zone: string, at: number): number {
  if (zone === 'UTC') return 0;
  const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(formatIn(zone).format(at)) ?? [];
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
}

/** `Mon 2027-03-29 22:00`, as the zone's clocks show it. */
export function wallTime(zone: string, at: number): string {
  const shifted = new Date(at + offsetAt(zone, at));
  return `${shifted.toUTCString().slice(0, 3)} ${shifted.toISOString().replace(/T(\d\d:\d\d).*/, ' $1')}`;
}
