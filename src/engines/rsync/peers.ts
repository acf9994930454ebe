import type { EngineContext } from '../context';
import { sshFailure } from '../ssh/failure';
import { digest, sshWords, withLoginTurn } from '../ssh/master';
import type { RsyncVariables } from './definition';
import type { RemoteTree } from './remote-tree';

/** Takes the socket's name, the destination and the ssh command. Prints the socket's path. */
const LOG_IN = `
folder=/tmp/football-ssh-$(id -u)
mkdir -m 700 "$folder" 2>/dev/null
if [ "$(stat -c '%F %u %a' "$folder")" != "directory $(id -u) 700" ]; then
  echo "$folder is not a private directory: Permission denied" >&2
  exit 1
fi
socket=$folder/$1 destination=$2
shift 2
"$@" -S "$socket" -- "$destination" true && echo "$socket"`;

/** Connects one remote host to another, for this job alone. Returns the ssh command that uses the connection there. */
export async function connectPeers(
  context: EngineContext<RsyncVariables>,
  from: RemoteTree,
  to: RemoteTree,
): Promise<string[]> {
  const { values } = context;
  const { address } = to.connection;
  const command = values.ssh_peer_command.length > 0 ? values.ssh_peer_command : values.ssh_command;
  const sharing = ['-o', 'ControlMaster=auto', '-o', `ControlPersist=${values.ssh_persist}`];
  const ssh = [...sshWords(command, address, values.ssh_connect_timeout), ...sharing];
  const logIn = ['sh', '-c', LOG_IN, 'sh', digest([ssh, from.label, to.label]), address.destination, ...ssh];
  // The first host is connected before the turn is taken, or this job could wait for itself.
  await from.connection.session(async () => {});
  const { status, stdout, stderr } = await withLoginTurn(context, address, () =>
    from.connection.read(logIn, { accept: 'any', label: `ssh from ${from.label} to ${to.label}` }),
  );
  if (status === 0) return [...ssh, '-S', stdout.trim().split('\n').at(-1) ?? ''];
  const hosts = `${from.connection.address.destination} cannot reach ${address.destination}`;
  throw sshFailure(`${hosts}, as it must to send the data (see ssh_peer_command)`, stderr);
}
