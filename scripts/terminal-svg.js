// Draws the screen of an @xterm/headless terminal as SVG.
const [CELL, LINE, MARGIN, FONT] = [8.4, 19, 14, 14];
const [BACKGROUND, FOREGROUND] = ['#14181f', '#d6dbe3'];
const BASIC = ['#14181f', '#f2636b', '#67c587', '#e8c15a', '#5b9bea', '#c08ae6', '#56c2d6', '#d6dbe3'];

/** Lines and bars are drawn, not set in type: in the reader's font they might not join. As [thickness, share of the cell]. */
const STROKES = { '─': [1, 1], '━': [5, 1], '╸': [5, 0.5], '┄': [1, 0.6] };

function paletteColour(index) {
  if (index < 16) return BASIC[index % 8];
  const level = (step) => (step === 0 ? 0 : 55 + 40 * step);
  const parts =
    index >= 232
      ? Array(3).fill(8 + 10 * (index - 232))
      : [36, 6, 1].map((unit) => level(Math.floor((index - 16) / unit) % 6));
  return `#${parts.map((part) => part.toString(16).padStart(2, '0')).join('')}`;
}

/** Neighbouring cells of one look. */
function runsOf(line, columns) {
  const runs = [];
  for (let x = 0; x < columns; x++) {
    const cell = line.getCell(x);
    if (cell.getWidth() === 0) continue;
    const colours = [
      cell.isFgDefault() ? FOREGROUND : paletteColour(cell.getFgColor()),
      cell.isBgDefault() ? BACKGROUND : paletteColour(cell.getBgColor()),
    ];
    const [fore, back] = cell.isInverse() ? colours.reverse() : colours;
    const text = cell.getChars() || ' ';
    const look = { fore, back, bold: !!cell.isBold(), stroke: STROKES[text] };
    const last = runs.at(-1);
    if (!last || Object.keys(look).some((name) => last[name] !== look[name]))
      runs.push({ ...look, x, cells: 0, text: '' });
    runs.at(-1).text += text;
    runs.at(-1).cells += cell.getWidth();
  }
  return runs;
}

function terminalSvg(terminal, title) {
  const escaped = (text) => text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  const round = (value) => Number(value.toFixed(1));
  const [grounds, marks] = [[], []];
  for (let y = 0; y < terminal.rows; y++) {
    const top = MARGIN + y * LINE;
    for (const { x, cells, text, fore, back, bold, stroke } of runsOf(
      terminal.buffer.active.getLine(y),
      terminal.cols,
    )) {
      const left = round(MARGIN + x * CELL);
      if (back !== BACKGROUND)
        grounds.push(
          `<rect x="${left}" y="${top}" width="${round(cells * CELL + 0.4)}" height="${LINE}" fill="${back}"/>`,
        );
      if (stroke) {
        const dashes =
          stroke[1] < 1 ? ` stroke-dasharray="${round(CELL * stroke[1])} ${round(CELL * (1 - stroke[1]))}"` : '';
        marks.push(
          `<path d="M${left} ${top + LINE / 2}h${round(cells * CELL)}" stroke="${fore}" stroke-width="${stroke[0]}"${dashes}/>`,
        );
        continue;
      }
      for (const { 0: words, index } of text.matchAll(/\S+(?: \S+)*/g)) {
        const place = `x="${round(left + index * CELL)}" y="${top + FONT}" textLength="${round(words.length * CELL)}"`;
        marks.push(`<text ${place} fill="${fore}"${bold ? ' font-weight="bold"' : ''}>${escaped(words)}</text>`);
      }
    }
  }
  const [width, height] = [Math.ceil(terminal.cols * CELL + 2 * MARGIN), terminal.rows * LINE + 2 * MARGIN];
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" font-family="ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="${FONT}">`,
    `<title>${escaped(title)}</title>`,
    `<rect width="${width}" height="${height}" rx="8" fill="${BACKGROUND}"/>`,
    ...grounds,
    ...marks,
    '</svg>\n',
  ].join('\n');
}

module.exports = { terminalSvg };
