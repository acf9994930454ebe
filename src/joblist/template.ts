import { UsageError } from '../system/errors';
import { quote } from '../system/shell';

/** Where a placeholder stands, as bash sees it: bare (`(` inside a substitution or subshell), or within quotes. */
type Context = '(' | '"' | "'";

export type Template = (string | { column: string; insert: (value: string) => string })[];

const TOKEN = /\{\{[^{}]*\}\}|\$\{[^{}]*\}|\{[\p{L}_][\p{L}\p{N}_ -]*(?<! )\}|\$\(\(|\(\(|\$\(|\$[{['"]|<<<?|\\.|./gsu;

/** After these, bash has other rules for quotes, and a value could be run as code. */
const UNSAFE = new Set(['`', '$((', '((', '$[', '${', "$'", '<<']);

/** Splits `--command` at each `{column}`. `{{name}}` is a literal `{name}`, and `${name}` stays the shell's. */
export function parseTemplate(text: string): Template {
  const parts: Template = [];
  const contexts: Context[] = [];
  let unsafeAfter: string | undefined;
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(text); match; match = TOKEN.exec(text)) {
    const context = contexts.at(-1) ?? '(';
    const before = text.slice(0, match.index);
    let [token] = match;
    // Within single quotes a backslash, or the $ of $', is a sign like any other.
    if (context === "'" && /^(\\|\$['"])/.test(token)) {
      token = token.charAt(0);
      TOKEN.lastIndex = match.index + 1;
    }
    if (/^\{[^{]/.test(token)) {
      if (unsafeAfter) {
        throw new UsageError(
          `--command has ${token} after ${unsafeAfter}, where its value cannot be quoted safely. ` +
            `Start the command with value=${token}; and use "$value" there.`,
        );
      }
      parts.push({ column: token.slice(1, -1), insert: inserter(context, /\$\w+$|~$/.test(before)) });
      continue;
    }
    parts.push(/^\{\{[\p{L}\p{N}_ -]+\}\}$/u.test(token) ? token.slice(1, -1) : token);
    if (context === "'") {
      if (token === "'") contexts.pop();
    } else if (context === '"' && (token === '"' || token === '$"')) contexts.pop();
    else if (UNSAFE.has(token) && (context === '(' || /^(`|\$[^'])/.test(token))) unsafeAfter ??= token;
    else if (token === '$(') contexts.push('(');
    else if (context === '"') continue;
    else if (token === '#' && /(^|[\s;&|(])$/.test(before)) unsafeAfter ??= token;
    else if (token === '"' || token === '$"') contexts.push('"');
    else if (token === "'" || token === '(') contexts.push(token);
    else if (token === ')' && contexts.length > 1 && /\bcase\s/.test(before)) unsafeAfter ??= 'case';
    else if (token === ')') contexts.pop();
  }
  return parts;
}

/** Within quotes they are closed around the value, so that it is always quoted by the same rule. */
function inserter(context: Context, followsName: boolean): (value: string) => string {
  if (context !== '(') return (value) => `${context}${quote(value)}${context}`;
  return (value) => `${followsName ? "''" : ''}${quote(value)}`;
}
