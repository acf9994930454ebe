import { stripEscapes } from '../../system/text';

/** HTML that is ready. Only `html` and `trusted` make it, so a text cannot get into a page unescaped. */
class Markup {
  constructor(readonly source: string) {}
}

export type { Markup };

type Part = Markup | string | number | false | null | readonly Part[];

function sourceOf(part: Part): string {
  if (part instanceof Markup) return part.source;
  if (part === false || part === null) return '';
  if (typeof part === 'object') return part.map(sourceOf).join('');
  return stripEscapes(String(part)).replace(/[&<>"'\x00-\x08\x0b-\x1f\x7f-\x9f]/g, (sign) =>
    /[&<>"']/.test(sign) ? `&#${sign.charCodeAt(0)};` : ' ',
  );
}

export function html(pieces: TemplateStringsArray, ...parts: readonly Part[]): Markup {
  return new Markup(pieces.reduce((all, piece, index) => all + sourceOf(parts[index - 1] ?? null) + piece));
}

/** For our own style sheet and script. */
export function trusted(source: string): Markup {
  return new Markup(source);
}
