import { formatBytes } from '../../system/amounts';
import { STATE_TONES } from '../look';
import type { LogLine } from '../model/log-file';
import type { Pager } from '../model/pager';
import type { Canvas, Line, Span } from '../screen/canvas';
import { shorten, wrapped } from '../screen/text';
import type { Dashboard } from '../state';

/** The whole screen but its last line. */
export function drawLog(canvas: Canvas, { feed }: Dashboard, pager: Pager): void {
  const height = Math.max(1, canvas.height - 2);
  const size = pager.log.size();
  const wrap = (line: LogLine): string[] => wrapped(line.text, canvas.width - 1);
  const fitting = (lines: readonly LogLine[]): LogLine[] => {
    let used = 0;
    return lines.filter((line, index) => {
      used += wrap(line).length;
      return index === 0 || used <= height;
    });
  };
  const lastPage = fitting(pager.log.linesBefore(size, height).reverse()).reverse();
  pager.lastTop = lastPage[0]?.start ?? 0;
  const lines =
    pager.top === undefined || pager.top >= pager.lastTop ? lastPage : pager.log.linesFrom(pager.top, height);
  pager.shown = fitting(lines);
  lines
    .flatMap((line) =>
      highlighted(wrap(line), pager.query).map(
        (spans): Line => [
          { text: line.start === pager.hit?.start ? '>' : ' ', tone: 'attention', bold: true },
          ...spans,
        ],
      ),
    )
    .slice(0, height)
    .forEach((line, index) => {
      canvas.write(0, index + 1, line);
    });

  const state = feed.board.rows.get(pager.id)?.session.state;
  const place =
    pager.top === undefined ? 'following' : `${Math.floor(((pager.shown.at(-1)?.end ?? 0) / (size || 1)) * 100)}%`;
  canvas.writeApart(
    0,
    [
      { text: ' log ', tone: 'accent', ground: 'bar', bold: true },
      { text: ` ${shorten(pager.id, Math.floor(canvas.width / 2), 'middle')} `, bold: true },
      ...(state ? [{ text: state, tone: STATE_TONES[state] }] : []),
    ],
    [{ text: `${pager.searching ? 'searching' : place}  ${formatBytes(size)} `, tone: 'faint' }],
  );
}

/** The pieces of one wrapped line, with the matches marked, also those that run over a break. */
function highlighted(pieces: readonly string[], query: string): Line[] {
  const pattern = new RegExp(
    query.replace(/[^\w\s]/g, (sign) => (sign < '\x7f' ? `\\${sign}` : sign)),
    'gi',
  );
  const matches =
    query === ''
      ? []
      : [...pieces.join('').matchAll(pattern)].map(({ index, 0: text }) => [index, index + text.length] as const);
  let offset = 0;
  return pieces.map((piece) => {
    const spans: Span[] = [];
    let at = 0;
    for (const [start, end] of matches.filter(([from, to]) => to > offset && from < offset + piece.length)) {
      const from = Math.max(0, start - offset);
      spans.push(
        { text: piece.slice(at, from) },
        { text: piece.slice(from, end - offset), tone: 'attention', ground: 'bar' },
      );
      at = end - offset;
    }
    offset += piece.length;
    return [...spans, { text: piece.slice(at) }];
  });
}
