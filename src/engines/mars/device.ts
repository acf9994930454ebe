import { posix } from 'node:path';
import { formatBytes } from '../../system/amounts';
import { UsageError, UserError } from '../../system/errors';
import type { Host, MarsContext } from './host';

const BLKID_FOUND_NOTHING = 2;

/** The device that a host is to join with. There is no guessing, since joining overwrites it. */
export function configuredDevice({ values, resource, target }: MarsContext, host: Host): string | undefined {
  if (values.mars_device !== '' && host.name === target.name) return values.mars_device;
  const folder = host.site.settings['device_dir'];
  if (folder === undefined) return undefined;
  if (!folder.startsWith('/')) {
    throw new UsageError(`device_dir of site ${host.name} must be an absolute path, but is "${folder}".`);
  }
  return posix.join(folder, resource);
}

/** Gives the device once it has proved large enough and free of anyone's data. */
export async function checkDevice(context: MarsContext, host: Host, size: number): Promise<string> {
  const device = configuredDevice(context, host);
  if (device === undefined) {
    throw new UsageError(
      `${host.name} has not joined ${context.resource}, and no device is named. Set mars_device, or device_dir for the site.`,
    );
  }
  const place = `${device} on ${host.name}`;
  const measured = await host.read(['blockdev', '--getsize64', device], { accept: 'any' });
  if (measured.status !== 0 || !/^\d+\n?$/.test(measured.stdout)) {
    throw new UserError(`${place} is no usable block device: ${measured.stderr.trim()}`);
  }
  const capacity = Number(measured.stdout);
  if (capacity < size) {
    const short = formatBytes(size - capacity);
    throw new UserError(`${place} has ${formatBytes(capacity)}, which is ${short} too small for ${context.resource}.`);
  }
  const probe = await host.read(['blkid', '--probe', '--output', 'export', device], { accept: [BLKID_FOUND_NOTHING] });
  if (probe.status === BLKID_FOUND_NOTHING) {
    // blkid ends the same way when it cannot read the device.
    if (probe.stderr.trim() !== '') throw new UserError(`${place} cannot be examined: ${probe.stderr.trim()}`);
    return device;
  }
  const found = /^(?:PT)?TYPE=(.*)$/m.exec(probe.stdout)?.[1];
  // A blank partition has only the entries of its disk's table.
  if (found === undefined) return device;
  if (!context.values.mars_overwrite) {
    throw new UserError(`${place} holds ${found}, which joining would overwrite. Wipe it, or give --mars_overwrite.`);
  }
  context.warn(`${place} holds ${found}, which joining overwrites.`);
  return device;
}
