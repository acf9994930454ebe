export interface Schedule {
  interval: string;
  /** An ISO 8601 time, or empty. */
  start: string;
}

export interface PoolName {
  pool: string;
  /** Empty for the pool's default namespace. */
  namespace: string;
}

export function asSchedule(text: string): Schedule | undefined {
  if (text.trim() === '') return undefined;
  const time = /(?:\d{4}-\d\d-\d\dT)?(?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d)?(?:[+-]\d\d:\d\d)?/.source;
  const [, interval, start = ''] = new RegExp(`^([1-9]\\d{0,5}[mhd])(?:[\\s,]+(${time}))?$`).exec(text.trim()) ?? [];
  if (!interval) throw new Error('an interval that ends in m, h or d, and an optional start time, such as "1d 02:30"');
  return { interval, start };
}

const LIMIT = /^(?:rbd_qos_)?((?:read_|write_)?(iops|bps)_(limit|burst|burst_seconds))=(\d{1,12})([KMG]?)$/;

/** Ceph's option names with their values in plain digits. */
export function asLimits(text: string): Record<string, string> {
  const limits: Record<string, string> = {};
  for (const word of words(text)) {
    const [, name, measure, kind, digits = '', unit = ''] = LIMIT.exec(word) ?? [];
    if (!name || (unit && (measure !== 'bps' || kind === 'burst_seconds'))) {
      throw new Error(
        'words like [read_|write_]{iops|bps}_{limit|burst|burst_seconds}=<number>, with K, M or G for bytes',
      );
    }
    limits[`rbd_qos_${name}`] = String(BigInt(digits) * 1024n ** BigInt(unit ? 'KMG'.indexOf(unit) + 1 : 0));
  }
  return limits;
}

export function asPools(text: string): PoolName[] {
  const pools = words(text).map((word) => {
    const [, pool, namespace = ''] = /^([^/@-][^/@]*)(?:\/([^/@]+))?$/.exec(word) ?? [];
    return pool === undefined ? undefined : { pool, namespace };
  });
  if (pools.length === 0 || !pools.every((pool) => pool !== undefined)) {
    throw new Error('a list of pool or pool/namespace');
  }
  return pools;
}

function words(text: string): string[] {
  return text.split(/[\s,]+/).filter(Boolean);
}
