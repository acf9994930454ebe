import { asPositive, type VariableTable } from '../../config/variable';

/** Words, which quotes may hold together. Nothing in them is expanded. */
function asWords(text: string): string[] {
  const word = /(?:[^\s'"]|'[^']*'|"[^"]*")+/g;
  if (text.replace(word, '').trim() !== '') throw new Error('a command whose quotes are closed');
  return (text.match(word) ?? []).map((found) => found.replace(/'([^']*)'|"([^"]*)"/g, '$1$2'));
}

function asCommand(text: string): string[] {
  if (text.trim() === '') throw new Error('a command such as "ssh -p 2222"');
  return asWords(text);
}

export const sshVariables = {
  ssh_command: { help: 'The OpenSSH client, with any options of yours.', default: 'ssh', parse: asCommand },
  ssh_peer_command: {
    help: 'The ssh command with which one remote host reaches another. By default it is ssh_command.',
    default: '',
    parse: asWords,
  },
  ssh_connect_timeout: { help: 'Seconds that a host may take to answer.', default: '20', parse: asPositive },
  ssh_max_startups: {
    help: "How many logins to one host may be under way at once, over all jobs. Keep it below sshd's MaxStartups.",
    default: '4',
    parse: asPositive,
  },
  ssh_persist: { help: 'Seconds that an idle ssh connection is kept for reuse.', default: '120', parse: asPositive },
} as const satisfies VariableTable;

export const sshSiteSettings = {
  host: 'The host to log in to, as [user@]host.',
  port: 'Its ssh port.',
  identity: 'The file of the private key to log in with.',
  ssh_config: 'An ssh configuration file to use instead of ~/.ssh/config.',
} as const;
