import { changesIn, football, lab } from '../../support/ceph';
import { until } from '../../support/until';

const running = async (option) => JSON.parse(await lab.b.ceph('tell', 'osd.0', 'config', 'get', option))[option];
const configured = async () =>
  JSON.parse(await lab.b.ceph('config', 'dump', '-f', 'json')).find(({ name }) => name === 'osd_mclock_profile')?.value;

export function qosCases() {
  test.concurrent('qos switches the profile, and puts back what was there before the first switch', async () => {
    const reservation = await running('osd_mclock_scheduler_client_res');
    expect(changesIn(await football(0, ['qos', 'b', 'balanced', '--dry-run']))).toHaveLength(2);
    expect(await football(0, ['qos', 'b', '--restore'])).toContain('nothing to restore');
    await football(0, ['qos', 'b', 'balanced']);
    await football(0, ['qos', 'b', 'high_recovery_ops']);
    await until(async () => Number(await running('osd_mclock_scheduler_client_res')) < Number(reservation));
    expect(await football(0, ['qos', 'b'])).toMatch(/profile high_recovery_ops on 3 OSDs.*puts back Ceph's default/s);
    await football(0, ['qos', 'b', '--restore']);
    expect(await configured()).toBeUndefined();

    await lab.b.ceph('config', 'set', 'osd', 'osd_mclock_profile', 'balanced');
    await football(0, ['qos', 'b', 'high_client_ops']);
    await football(0, ['qos', 'b', '--restore']);
    expect(await configured()).toBe('balanced');
  });
}

export function qosWithoutMclockCases() {
  test.concurrent('qos says that a profile would do nothing without mClock, and knows the profiles', async () => {
    const output = await football(1, ['qos', 'a', 'balanced']);
    expect(output).toContain('The OSDs of a do not run mClock (wpq on 1 OSD), so a profile does nothing there.');
    expect(changesIn(output)).toEqual([]);
    expect(await football(191, ['qos', 'b', 'balancd'])).toContain('Did you mean "balanced"?');
  });
}
