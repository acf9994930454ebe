import { UsageError } from '../../system/errors';
import type { Site } from '../context';

export interface SshAddress {
  /** `[user@]host`; an IPv6 address has no brackets. */
  readonly destination: string;
  /** The site's own options for ssh. */
  readonly options: readonly string[];
}

const DESTINATION = /^(?:(\w[\w.@$-]*)@)?(?:\[([\da-f:.]+(?:%\w+)?)\]|(\w[\w.+-]*))$/i;

/** The address of a site: its `host`, or else its name. `host` overrides both. */
export function addressOf({ name, settings }: Site, host: string = settings['host'] ?? name): SshAddress {
  const [, user, numeric, named = numeric] = DESTINATION.exec(host) ?? [];
  if (named === undefined) throw new UsageError(`Expected a host as [user@]host, but got "${host}".`);
  const { port, identity, ssh_config: config } = settings;
  if (port !== undefined && !(/^[1-9]\d{0,4}$/.test(port) && Number(port) < 65536)) {
    throw new UsageError(`The port of site "${name}" must be a number from 1 to 65535, but is "${port}".`);
  }
  const options = Object.entries({ '-F': config, '-p': port, '-i': identity });
  return {
    destination: user === undefined ? named : `${user}@${named}`,
    options: options.flatMap(([option, value]) => (value === undefined ? [] : [option, value])),
  };
}

/** As it is written before the colon of `host:path`. */
export function withBrackets({ destination }: SshAddress): string {
  return destination.replace(/[^@]*:[^@]*$/, '[$&]');
}
