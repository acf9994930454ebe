import { UsageError, UserError } from '../../system/errors';
import { didYouMean } from '../../system/suggest';
import { plural } from '../../system/text';
import type { Site, Tools } from '../context';
import { Cluster, unless } from './cluster';
import type { ClusterTable } from './settings';
import { fields, list, optional, parseAnswer, type Shaped, text } from './shape';

const PROFILES = ['high_client_ops', 'balanced', 'high_recovery_ops', 'custom'];
const OPTION = 'osd_mclock_profile';
/** Kept in the cluster, so that any operator on any machine can restore it. No `profile` means that none was set. */
const SAVED_KEY = 'football/qos';
const savedShape = fields({ version: (value): value is 1 => value === 1, profile: optional(text) });
const configShape = list(fields({ section: text, name: text, value: text, mask: optional(text) }));
/** The monitors push a change to the OSDs at once. */
const SPREAD_MS = 5000;

/** Gives the lines to print. */
export async function showProfile(tools: Tools<ClusterTable>, site: Site): Promise<string> {
  const cluster = new Cluster(tools, site);
  const saved = await readSaved(cluster);
  const idle = await withoutMclock(cluster);
  if (idle) tools.warn(idle.text);
  const restore = saved && `"football qos ${site.name} --restore" puts back ${saved.profile ?? "Ceph's default"}.\n`;
  return `${site.name}: mClock profile ${tally(await running(cluster, OPTION))}.\n${restore ?? ''}`;
}

export async function switchProfile(tools: Tools<ClusterTable>, site: Site, profile: string): Promise<void> {
  if (!PROFILES.includes(profile)) {
    const hint = didYouMean(profile, PROFILES);
    throw new UsageError(`The profile must be one of ${PROFILES.join(', ')}, but is "${profile}".${hint}`);
  }
  const cluster = new Cluster(tools, site);
  const idle = await withoutMclock(cluster);
  if (idle?.all) throw new UserError(`${idle.text} Nothing was changed.`);
  if (idle) tools.warn(idle.text);
  // A second switch keeps what the first one found.
  if (!(await readSaved(cluster))) {
    const entries = await cluster.json(['ceph', 'config', 'dump'], configShape);
    const before = entries.find(({ section, name, mask }) => section === 'osd' && name === OPTION && !mask)?.value;
    await cluster.change(['ceph', 'config-key', 'set', SAVED_KEY, JSON.stringify({ version: 1, profile: before })]);
  }
  await cluster.change(['ceph', 'config', 'set', 'osd', OPTION, profile]);
  const patience = Date.now() + SPREAD_MS;
  await tools.waitFor(`the OSDs of ${site.name} to take up the profile`, async () => {
    const profiles = await running(cluster, OPTION);
    const taken = profiles.every((each) => each === profile);
    if (!taken && Date.now() < patience) return tally(profiles);
    tools.say(`${site.name}: mClock profile ${tally(profiles)}.`);
    if (!taken) tools.warn(`Some OSDs have ${OPTION} in a conf file or in a setting of their own, which goes first.`);
    return true;
  });
}

export async function restoreProfile(tools: Tools<ClusterTable>, site: Site): Promise<void> {
  const cluster = new Cluster(tools, site);
  const saved = await readSaved(cluster);
  if (!saved) return tools.say(`${site.name}: football has not switched the mClock profile; nothing to restore.`);
  const { profile } = saved;
  await cluster.change(
    profile ? ['ceph', 'config', 'set', 'osd', OPTION, profile] : ['ceph', 'config', 'rm', 'osd', OPTION],
  );
  await cluster.change(['ceph', 'config-key', 'rm', SAVED_KEY]);
  if (!tools.dryRun) tools.say(`${site.name}: mClock profile is back at ${profile ?? "Ceph's default"}.`);
}

async function readSaved(cluster: Cluster): Promise<Shaped<typeof savedShape> | undefined> {
  const command = ['ceph', 'config-key', 'get', SAVED_KEY] as const;
  const result = await unless(2, /ENOENT/, cluster.read(command));
  return result && parseAnswer(result.stdout, savedShape, cluster.label(command));
}

/** Under another scheduler Ceph accepts a profile and reads it back, but nothing changes. */
async function withoutMclock(cluster: Cluster): Promise<{ all: boolean; text: string } | undefined> {
  const schedulers = await running(cluster, 'osd_op_queue');
  const others = schedulers.filter((scheduler) => scheduler !== 'mclock_scheduler');
  if (others.length === 0) return undefined;
  const all = others.length === schedulers.length;
  const who = all ? 'The OSDs' : 'Some OSDs';
  const advice = 'It takes osd_op_queue=mclock_scheduler and a restart of the OSD.';
  return {
    all,
    text: `${who} of ${cluster.name} do not run mClock (${tally(others)}), so a profile does nothing there. ${advice}`,
  };
}

/** An option's value in each OSD that is up. `ceph config get` would miss their conf files. */
async function running(cluster: Cluster, option: string): Promise<string[]> {
  const command = ['ceph', 'tell', 'osd.*', 'config', 'get', option, '--format=json'] as const;
  const { stdout, stderr } = await cluster.read(command, { accept: 'any' });
  const values = [...stdout.matchAll(new RegExp(`"${option}":\\s*"([^"]*)"`, 'g'))].map(([, value = '']) => value);
  if (values.length > 0) return values;
  throw new UserError(`No OSD of ${cluster.name} tells its ${option}: ${stderr.trim().split('\n').at(-1)}`);
}

function tally(values: readonly string[]): string {
  const count = (value: string): number => values.filter((each) => each === value).length;
  return [...new Set(values)].map((value) => `${value} on ${plural(count(value), 'OSD')}`).join(', ');
}
