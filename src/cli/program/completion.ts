import { namesIn } from '../../config/load';
import type { VariableTable } from '../../config/variable';
import { UsageError } from '../../system/errors';
import { quote } from '../../system/shell';
import type { Call, Program, Verb } from './verb';

export function completionVerb<Table extends VariableTable>(
  program: Program<Table>,
): { run: (call: Call<Table>) => number } {
  return {
    run: ({ args: [shell = 'bash'], config }) => {
      if (shell !== 'bash') throw new UsageError(`There is completion for bash, but none for "${shell}".`);
      process.stdout.write(bashScript(program, config.variables));
      return 0;
    },
  };
}

function bashScript<Table extends VariableTable>({ name, verbs }: Program<Table>, table: VariableTable): string {
  const rows = Object.values(verbs).flat();
  const variables = [...namesIn(table)].filter((each) => /^\w+$/.test(each));
  return `# Tab completion for ${name}, from "${name} completion".
_${name}() {
  local verbs=${quote(rows.map((verb) => verb.name).join(' '))}
  local variables=${quote(variables.join(' '))}
  local line=\${COMP_LINE:0:COMP_POINT} word verb= flags= takes= places=()
  local typed=\${line##*[[:space:]]}
  local -a before offers=()
  read -ra before <<<"\${line%"$typed"}"
  for word in "\${before[@]:1}"; do
    case $word in
      --logdir=* | --screener[-_]logdir=*) places+=("$word") ;;
      -*) ;;
      *) verb=\${verb:-$word} ;;
    esac
  done
  case $verb in
    '') takes=verbs ;;
${rows.map(caseLine).join('\n')}
  esac
  COMPREPLY=()
  case $typed:$takes in
    -*=*) return ;;
    -*)
      read -ra offers <<<"$variables"
      [[ $typed == *_* ]] || offers=("\${offers[@]//_/-}")
      read -ra offers <<<"--help --version $flags \${offers[*]/#/--}"
      ;;
    *:verbs) read -ra offers <<<"$verbs" ;;
    *:variables) read -ra offers <<<"$variables" ;;
    *:ids)
      # An id is never expanded: it is offered quoted.
      while IFS= read -r word; do
        printf -v word %q "$word"
        offers+=("$word")
      done < <("$1" "\${places[@]}" list --json 2>/dev/null | grep -o '"id": *"[^"]*"' | cut -d'"' -f4)
      ;;
  esac
  for word in "\${offers[@]}"; do
    [[ $word == "$typed"* ]] && COMPREPLY+=("\${word#"\${typed%"$2"}"}")
  done
  [[ \${COMPREPLY[*]} == *= ]] && compopt -o nospace 2>/dev/null
  return 0
}
complete -o default -F _${name} ${name} ${name}.sh
`;
}

const ARGUMENTS: readonly (readonly [RegExp, string])[] = [
  [/<id>/, 'ids'],
  [/<verb>/, 'verbs'],
  [/<variable>/, 'variables'],
];

function caseLine<Table extends VariableTable>({ name, aliases = [], flags = {}, usage }: Verb<Table>): string {
  const offered = Object.entries(flags).map(([flag, { value }]) => `--${flag}${value ? '=' : ''}`);
  const takes = ARGUMENTS.find(([pattern]) => pattern.test(usage))?.[1] ?? 'files';
  return `    ${[name, ...aliases].map(quote).join(' | ')}) flags=${quote(offered.join(' '))} takes=${takes} ;;`;
}
