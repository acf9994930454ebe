export const CONDITION = /^--([^=!]+)(==|!=|=~)(.*)$/s;
export const MAX_PER = /^--max[-_]per(?:=(.*))?$/s;

/** A condition or `--max-per`: the words whose order matters, so that a verb reads them itself. */
export function isSelectionWord(word: string): boolean {
  return CONDITION.test(word) || MAX_PER.test(word);
}
