import { isSelectionWord } from '../../joblist/condition-words';

/** What every verb that takes a job list has in its row. `openList` reads them. */
export const listOptions = {
  usage: '<csv> [<condition>...]',
  arity: [1, 1],
  claims: isSelectionWord,
  flags: {
    command: { value: '<template>', help: "Build each command from the row's {column}s, each value quoted" },
    'max-per': {
      value: '<n>',
      help: "At most n sessions, live and new, for each value of the next condition's column",
    },
  },
} as const;

export const conditionsHelp: string = [
  'A row is selected when it meets every condition. The file "-" is stdin.',
  [
    '  --<column>==<text>    the cell is this text',
    '  --<column>!=<text>    the cell is any other text',
    '  --<column>=~<regex>   the cell matches this POSIX extended regex',
    '  --max=<n>             at most n new sessions in this call',
  ].join('\n'),
].join('\n\n');
