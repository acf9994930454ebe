import { plainLine, stripEscapes } from '../system/text';
import type { Display } from './session';
import { GATE_MODES, type GateMode } from './states';

export type Marker =
  | { kind: 'critical'; inside: boolean }
  | { kind: 'display'; field: keyof Display; text: string }
  | { kind: 'failure'; cause: string }
  | { kind: 'metric'; name: string; value: number }
  | { kind: 'gate-start' | 'gate-wait' | 'gate-resume'; mode: GateMode }
  | { kind: 'gate-info'; mode: GateMode; text: string };

/** The text that means "still waiting" in each mode (`waiting_txt` and its kin). */
export type WaitTexts = Readonly<Record<GateMode, string>>;

const MAX_SHOWN_TEXT = 500;
/** The terminal echoes Ctrl-C as "^C", and an arrow as "^[[A", in front of whatever the job prints next. */
const ECHOED_KEYS = /^(?:\s|\^\[[[O][\d;]*[A-Za-z~]|\^[@-_?])+/;
/** After a typed letter or an unfinished line. To miss it would have a customer who is down taken for a mere failure. */
const GLUED_CRITICAL = /[^\s'"`=_]SCREENER_CRITICAL=1(?!\S)/;

export function shownText(text: string): string {
  return plainLine(text).trim().slice(0, MAX_SHOWN_TEXT);
}

/** What one line of a job's output says. Markers open their line, so that an echoed command says nothing. */
export function parseMarkers(rawLine: string, waitTexts: WaitTexts): Marker[] {
  const line = stripEscapes(rawLine).replace(ECHOED_KEYS, '');
  if (/^SCREENER_(START|END) /.test(line)) return [];

  const marker = parseOwnLine(line);
  if (marker) return [marker];

  const markers: Marker[] = GLUED_CRITICAL.test(line) ? [{ kind: 'critical', inside: true }] : [];
  const phase = /\bPHASE +(\S+)/.exec(line)?.[1];
  if (phase) markers.push({ kind: 'display', field: 'phase', text: shownText(phase) });
  const cause = /FAILURE \(status=\d+\):(.*)/s.exec(line)?.[1]?.trim();
  if (cause) markers.push({ kind: 'failure', cause: shownText(cause) });
  const mode = GATE_MODES.find((each) => isOwnWaitText(waitTexts[each], each) && line.includes(waitTexts[each]));
  if (mode) markers.push({ kind: 'gate-wait', mode });
  return markers;
}

export function isOwnWaitText(text: string, mode: GateMode): boolean {
  return text !== '' && text !== `SCREENER_${mode}_WAIT`;
}

function parseOwnLine(line: string): Marker | undefined {
  const critical = /^SCREENER_CRITICAL=([01])(?!\d)/.exec(line);
  if (critical) return { kind: 'critical', inside: critical[1] === '1' };

  const [, field, text] = /^SCREENER_(INFO|LOCATION|TITLE)=(.*)/s.exec(line) ?? [];
  if (field) return { kind: 'display', field: field.toLowerCase() as keyof Display, text: shownText(text ?? '') };

  const [, name, value] = /^SCREENER_METRIC ([a-z][a-z0-9_]{0,63})=(\d{1,18}(?:\.\d+)?)\s*$/.exec(line) ?? [];
  if (name) return { kind: 'metric', name, value: Number(value) };

  const gate = /^SCREENER_(waiting|delayed|condition)_(START|WAIT|ABORT|INFO|RESUME)\b:?(.*)/s.exec(line);
  if (!gate) return undefined;
  const mode = gate[1] as GateMode;
  if (gate[2] === 'INFO') return { kind: 'gate-info', mode, text: shownText(gate[3] ?? '') };
  if (gate[2] === 'START') return { kind: 'gate-start', mode };
  return { kind: gate[2] === 'RESUME' ? 'gate-resume' : 'gate-wait', mode };
}
