import { asFlag, asPositive, type VariableTable } from '../../config/variable';
import { sshVariables } from '../ssh/variables';

function asRemotePath(text: string): string {
  if (text !== '' && !text.startsWith('/')) throw new Error('an absolute path');
  return text;
}

export const marsVariables = {
  ...sshVariables,
  mars_device: {
    help: "The target's block device, which joining overwrites. By default <device_dir of the site>/<resource>.",
    default: '',
    parse: asRemotePath,
  },
  mars_overwrite: {
    help: 'Join also when the device holds a file system or another signature.',
    default: '0',
    parse: asFlag,
    explicit: true,
  },
  mars_timeout: { help: 'Seconds that marsadm and a handover may wait.', default: '120', parse: asPositive },
  mars_sudo: { help: 'Run the commands on the hosts through "sudo -n".', default: '0', parse: asFlag },
  mars_lockdir: { help: 'A folder for lock files on the hosts.', default: '/run/lock', parse: asRemotePath },
} as const satisfies VariableTable;

export type MarsTable = typeof marsVariables;
