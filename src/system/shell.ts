/** Quotes a word so that a POSIX shell reads it back as exactly that word. */
export function quote(word: string): string {
  return /^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word) && !/^\w+\+?=/.test(word)
    ? word
    : `'${word.replaceAll("'", "'\\''")}'`;
}

export function quoteWords(words: readonly string[]): string {
  return words.map(quote).join(' ');
}
