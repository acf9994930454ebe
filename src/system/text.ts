const ESCAPE_SEQUENCE = /\x1b(?:\[[0-?]*[ -/]*[@-~]|[\]PX^_][^\x07\x1b\n]*(?:\x07|\x1b\\)?|[ -/]*[0-~])/g;

export function stripEscapes(text: string): string {
  return text.replace(ESCAPE_SEQUENCE, '');
}

/** One line that is safe to print: it cannot move the cursor, set the title or start another line. */
export function plainLine(text: string): string {
  return /[\x00-\x1f\x7f-\x9f]/.test(text) ? stripEscapes(text).replace(/[\x00-\x1f\x7f-\x9f]+/g, ' ') : text;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
