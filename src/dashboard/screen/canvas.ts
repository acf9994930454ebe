import type { Tone } from '../look';
import { cellsOf, widthOf } from './text';

export interface Style {
  tone?: Tone;
  bold?: boolean;
  /** `selected` is the cursor's row; `bar` is a heading or a badge in its tone. */
  ground?: 'selected' | 'bar' | undefined;
}

export interface Span extends Style {
  text: string;
  onClick?: () => void;
}

export type Line = readonly Span[];

export interface Area {
  top: number;
  height: number;
}

const PLAIN: Style = {};

export function lineWidth(line: Line): number {
  return line.reduce((sum, { text }) => sum + widthOf(text), 0);
}

/** One frame. All text reaches the terminal through here, as cells: it is never read as markup or as a sequence. */
export class Canvas {
  readonly cells: string[][];
  readonly styles: (Style & Pick<Span, 'onClick'>)[][];
  private live = new WeakSet<Style>();

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    this.cells = Array.from({ length: height }, () => Array<string>(width).fill(' '));
    this.styles = Array.from({ length: height }, () => Array<Style>(width).fill(PLAIN));
  }

  /** What does not fit is cut off. */
  write(left: number, y: number, line: Line): void {
    const cells = this.cells[y];
    const styles = this.styles[y];
    if (!cells || !styles) return;
    let x = Math.max(0, left);
    if (cells[x] === '') cells[x - 1] = ' ';
    for (const span of line) {
      if (span.onClick) this.live.add(span);
      for (const cell of cellsOf(span.text)) {
        if (x >= this.width) {
          if (cell === '') cells[this.width - 1] = ' ';
          return;
        }
        cells[x] = cell;
        styles[x++] = span;
      }
    }
    if (cells[x] === '') cells[x] = ' ';
  }

  /** One line at each edge; the right one gives way. */
  writeApart(y: number, left: Line, right: Line): void {
    this.write(0, y, left);
    if (lineWidth(left) + lineWidth(right) < this.width) this.write(this.width - lineWidth(right), y, right);
  }

  /** For what lies under a dialog or a prompt. */
  dropClicks(): void {
    this.live = new WeakSet();
  }

  /** Does what the thing at this place offered when it was drawn, whatever has moved since. */
  click(x: number, y: number): void {
    const span = this.styles[y]?.[x];
    if (span && this.live.has(span)) span.onClick?.();
  }
}
