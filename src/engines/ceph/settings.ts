import { asPositive, type VariableTable } from '../../config/variable';

export const clusterSettings = {
  conf: "The cluster's ceph.conf; by default /etc/ceph/<site>.conf.",
  id: 'The Ceph user, without "client."; by default admin.',
  keyring: "That user's keyring, when the ceph.conf does not name it.",
} as const;

export const clusterVariables = {
  ceph_connect_timeout: {
    help: 'Seconds after which a Ceph cluster that does not answer counts as unreachable.',
    default: '15',
    parse: asPositive,
  },
} as const satisfies VariableTable;

export type ClusterTable = typeof clusterVariables;

/** To Ceph a timeout of 0 means "for ever". */
export function asOneOf<const Choice extends string>(...choices: Choice[]): (text: string) => Choice {
  return (text) => {
    const choice = choices.find((each) => each === text);
    if (choice === undefined) throw new Error(choices.filter(Boolean).join(' or '));
    return choice;
  };
}
