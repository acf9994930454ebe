import type { Site } from '../engines/context';

export type Sites = ReadonlyMap<string, Site>;

const WORD = /[ \t\r]*(?:(#[^\n]*|[\n;]|$)|((?:'[^']*'|"[^"]*"|[^\s;'"])+))/y;

/** Reads the variable `sites`: a line (or `;`) for each site, its name and then `key=value` words. */
export function asSites(text: string): Sites {
  const sites = new Map<string, Site>();
  for (const [name = '', ...words] of splitLines(text)) {
    if (!/^\w[\w.@-]*$/.test(name)) throw new Error(`lines that start with a site's name, unlike "${name}"`);
    if (sites.has(name)) throw new Error(`a list that names "${name}" only once`);
    const pairs = words.map((word) => {
      const [, key, value] = /^([a-z][\w-]*)=(.*)$/s.exec(word) ?? [];
      if (key === undefined) throw new Error(`lines of a name and key=value words, unlike "${word}" of site ${name}`);
      return [key.replaceAll('-', '_'), value];
    });
    sites.set(name, { name, settings: Object.fromEntries(pairs) });
  }
  return sites;
}

function splitLines(text: string): string[][] {
  const lines: string[][] = [[]];
  for (let at = 0; at < text.length; at = WORD.lastIndex) {
    WORD.lastIndex = at;
    const match = WORD.exec(text);
    if (!match) throw new Error('plain words and closed quotes');
    if (match[2] === undefined) lines.push([]);
    else lines.at(-1)?.push(match[2].replace(/'([^']*)'|"([^"]*)"/g, '$1$2'));
  }
  return lines.filter((words) => words.length > 0);
}
