import { asCount, asText, type Values, type VariableTable } from '../config/variable';
import { compilePosix } from '../system/posix-regex';

function asDelimiter(text: string): string {
  if (text === 'tab' || text === '\\t') return '\t';
  if (text.length > 1 || /["\r\n]/.test(text)) throw new Error('one character other than a quote, or "tab"');
  return text;
}

/** Stays text, so that the values can be stored and sent. */
function asRegex(text: string): string {
  compilePosix(text);
  return text;
}

export const joblistVariables = {
  csv_delim: {
    help: 'The character between the cells of a job list, or "tab".',
    default: '',
    shownDefault: 'detected among semicolon, comma, tab and |',
    parse: asDelimiter,
  },
  csv_encoding: {
    help: 'The encoding of a job list that has no byte-order mark, such as windows-1250.',
    default: '',
    shownDefault: 'UTF-8 where that fits, else Windows-1252',
    parse: asText,
  },
  csv_id_fields: {
    help: 'A regex. The first column whose header it matches holds the ids.',
    default: 'screen_id|resource',
    parse: asRegex,
  },
  csv_cmd_fields: {
    help: 'A regex. The first other column whose header it matches holds the commands.',
    default: 'command',
    parse: asRegex,
  },
  csv_remove: {
    help: "A regex. Every match is cut out of a job list's commands.",
    default: '--screener',
    parse: asRegex,
  },
  max: { help: 'The most rows of a job list that one call starts; 0 is no limit.', default: '0', parse: asCount },
} as const satisfies VariableTable;

export type JoblistValues = Values<typeof joblistVariables>;
