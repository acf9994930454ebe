import { STATE_TONES, type Tone, wantsColour } from '../../dashboard/look';
import { isState, type State } from '../../session/states';

/** Colours a text that is safe to print already. */
export type Paint = (text: string, look: Tone | State | 'bold') => string;

const CODES: Readonly<Record<Tone | 'bold', string>> = {
  plain: '0',
  bold: '1',
  faint: '2',
  accent: '36',
  good: '32',
  busy: '36',
  attention: '33',
  held: '35',
  bad: '31',
  alarm: '1;37;41',
};

export function paintOn(stream: NodeJS.WriteStream): Paint {
  if (!wantsColour(stream)) return (text) => text;
  return (text, look) => text && `\x1b[${CODES[isState(look) ? STATE_TONES[look] : look]}m${text}\x1b[0m`;
}
