import { refuseUnknown } from '../../config/load';
import { MASK, type VariableTable } from '../../config/variable';
import { quote } from '../../system/shell';
import { plainLine } from '../../system/text';
import type { Call } from './verb';

export function run({ args, flags, config }: Call<VariableTable>): number {
  const wanted = args.map((name) => name.replaceAll('-', '_'));
  refuseUnknown(config.variables, wanted);
  const rows = Object.entries(config.variables)
    .filter(([name, { aliases = [] }]) => !wanted.length || [name, ...aliases].some((each) => wanted.includes(each)))
    .map(([name, { secret = false }]) => {
      const text = config.texts[name] ?? '';
      return { name, value: secret && text ? MASK : text, origin: config.origins[name] ?? 'default', secret };
    });
  const lines = flags['json']
    ? [JSON.stringify(rows, null, 2)]
    : rows.map(({ name, value, origin }) => plainLine(`${`${name}=${quote(value)}`.padEnd(50)} # ${origin}`));
  process.stdout.write(`${lines.join('\n')}\n`);
  return 0;
}
