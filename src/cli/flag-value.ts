import { parseVariable } from '../config/load';
import type { ScreenerCall } from './screener-variables';

/** The last value that a flag was given, parsed as a variable's would be. */
export function flagValue<T>(flags: ScreenerCall['flags'], name: string, parse: (text: string) => T): T | undefined {
  const text = flags[name]?.at(-1);
  return text === undefined ? undefined : parseVariable(`--${name}`, { help: '', default: '', parse }, text);
}
