const DAYS = ['Sunday', 'Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday'];
const MONTHS = 'January February March April May June July August September October November December'.split(' ');

const COMPOSED: Readonly<Record<string, string>> = {
  F: '%Y-%m-%d',
  T: '%H:%M:%S',
  X: '%H:%M:%S',
  R: '%H:%M',
  D: '%m/%d/%y',
  x: '%m/%d/%y',
  r: '%I:%M:%S %p',
  c: '%a %b %e %H:%M:%S %Y',
  h: '%b',
};

function pad(value: number, width = 2, filler = '0'): string {
  return String(value).padStart(width, filler);
}

function dayOfYear(date: Date): number {
  return (Date.UTC(date.getFullYear(), date.getMonth(), date.getDate()) - Date.UTC(date.getFullYear(), 0, 0)) / 864e5;
}

function zoneOffset(date: Date, separator: string): string {
  const minutes = Math.abs(date.getTimezoneOffset());
  return `${date.getTimezoneOffset() > 0 ? '-' : '+'}${pad(Math.floor(minutes / 60))}${separator}${pad(minutes % 60)}`;
}

const FIELDS: Readonly<Record<string, (date: Date) => string | undefined>> = {
  Y: (date) => pad(date.getFullYear(), 4),
  y: (date) => pad(date.getFullYear() % 100),
  m: (date) => pad(date.getMonth() + 1),
  d: (date) => pad(date.getDate()),
  e: (date) => pad(date.getDate(), 2, ' '),
  j: (date) => pad(dayOfYear(date), 3),
  H: (date) => pad(date.getHours()),
  k: (date) => pad(date.getHours(), 2, ' '),
  I: (date) => pad(date.getHours() % 12 || 12),
  l: (date) => pad(date.getHours() % 12 || 12, 2, ' '),
  p: (date) => (date.getHours() < 12 ? 'AM' : 'PM'),
  M: (date) => pad(date.getMinutes()),
  S: (date) => pad(date.getSeconds()),
  s: (date) => String(Math.floor(date.getTime() / 1000)),
  a: (date) => DAYS[date.getDay()]?.slice(0, 3),
  A: (date) => DAYS[date.getDay()],
  u: (date) => String(date.getDay() || 7),
  w: (date) => String(date.getDay()),
  b: (date) => MONTHS[date.getMonth()]?.slice(0, 3),
  B: (date) => MONTHS[date.getMonth()],
  z: (date) => zoneOffset(date, ''),
  ':z': (date) => zoneOffset(date, ':'),
  Z: (date) => date.toLocaleTimeString('en-US', { timeZoneName: 'short' }).split(' ').at(-1),
  '%': () => '%',
};

/** Local time, with the placeholders of date(1) in the C locale. */
export function formatTime(format: string, at: number): string {
  const date = new Date(at);
  return format.replace(/%(-?)(:z|.)/g, (whole, unpadded: string, code: string) => {
    const composed = COMPOSED[code];
    const text = composed ? formatTime(composed, at) : (FIELDS[code]?.(date) ?? whole);
    return unpadded ? text.replace(/^[0 ]+(?=.)/, '') : text;
  });
}

/** Two units at most: `45s`, `3m05s`, `2h10m`, `4d03h`. */
export function formatSpan(milliseconds: number): string {
  const seconds = Math.max(0, Math.round(milliseconds / 1000));
  if (seconds < 60) return `${seconds}s`;
  if (seconds < 3600) return `${Math.floor(seconds / 60)}m${pad(seconds % 60)}s`;
  if (seconds < 86400) return `${Math.floor(seconds / 3600)}h${pad(Math.floor(seconds / 60) % 60)}m`;
  return `${Math.floor(seconds / 86400)}d${pad(Math.floor(seconds / 3600) % 24)}h`;
}

export function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** Asks `probe` until it says yes, at first quickly; false when the time is up. */
export async function pollUntil(probe: () => boolean, milliseconds: number, slowest = 50): Promise<boolean> {
  const deadline = performance.now() + milliseconds;
  for (let wait = 3; !probe(); wait = Math.min(wait * 1.5, slowest)) {
    if (performance.now() >= deadline) return false;
    await pause(wait);
  }
  return true;
}
