/** What admission knows of a row. */
export interface Row {
  id: string;
  /** Its place in the order in which rows were queued. */
  position: number;
  /** The higher goes first. */
  priority: number;
  /** At least the cells of the columns that the rules name. */
  cells: Readonly<Record<string, string>>;
  /** The end of its backoff; 0 without one. */
  notBefore: number;
  canary: boolean;
}

export function goesBefore(a: Row, b: Row): boolean {
  return a.priority === b.priority ? a.position < b.position : a.priority > b.priority;
}

/** macOS writes ü as two code points, and it is the same host all the same. */
export function cellOf({ cells }: Pick<Row, 'cells'>, column: string | null): string {
  return column !== null && Object.hasOwn(cells, column) ? (cells[column] ?? '').normalize() : '';
}
