import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError, UserError } from '../../system/errors';
import { readRecord, writePrivately, writeRecord } from '../../system/record';
import type { Site, Tools } from '../context';
import { ProviderClient } from './client';
import { checkCapacity } from './quantity';
import { type Endpoint, endpointOf, readToken } from './settings';
import type { ProviderTable } from './variables';

const VERSION = 1;

interface ConsumerRecord {
  provider: string;
  id: string;
  capacity: string;
}

/** A site as the consumer of its storage provider. Its id and its connection details go to private files only. */
export class Consumer {
  readonly detailsPath: string;
  private readonly folder: string;
  private readonly recordPath: string;
  private readonly client: ProviderClient;

  static async of(tools: Tools<ProviderTable>, site: Site): Promise<Consumer> {
    const endpoint = await endpointOf(site);
    if (endpoint.transport.kind === 'plain') tools.warn(`The connection to ${endpoint.address} is not encrypted.`);
    return new Consumer(tools, site, endpoint);
  }

  private constructor(
    private readonly tools: Tools<ProviderTable>,
    private readonly site: Site,
    private readonly endpoint: Endpoint,
  ) {
    this.folder = join(tools.logdir, 'providers', site.name);
    this.recordPath = join(this.folder, 'consumer.json');
    this.detailsPath = join(this.folder, 'connection.json');
    this.client = new ProviderClient(tools, endpoint, this.recordPath);
  }

  /**
   * Checks all input, and gives the step that onboards. A site that is on record is not onboarded again, because
   * a fresh token would make a second consumer of it.
   */
  async planOnboarding(asked = this.site.settings['provider_capacity']): Promise<() => Promise<void>> {
    const { name } = this.site;
    const capacity = asked === undefined ? undefined : checkCapacity(asked);
    const record = this.find();
    if (record) {
      const hint = capacity && capacity !== record.capacity ? ` "football provider resize" makes it ${capacity}.` : '';
      return () => {
        this.tools.say(`${name} is a consumer of ${record.provider} already, with ${record.capacity}.${hint}`);
        return this.fetchDetails();
      };
    }
    if (!capacity) throw new UsageError(`Site ${name} needs a capacity, such as provider_capacity=500Gi in "sites".`);
    const token = await readToken(this.site);
    const provider = this.endpoint.address;
    return () =>
      this.tools.change(`onboard ${name} at ${provider} with ${capacity}`, async () => {
        this.write({ provider, id: await this.client.onboard(token, capacity), capacity });
        this.tools.say(`${name} is now a consumer of ${provider}, with ${capacity}.`);
        await this.fetchDetails();
      });
  }

  async fetchDetails(): Promise<void> {
    const { id } = this.get();
    await this.tools.change(`save the connection details of ${this.site.name}`, async () => {
      writePrivately(this.detailsPath, `${JSON.stringify(await this.client.connectionDetails(id), null, 2)}\n`);
      this.tools.say(`The connection details are in ${this.detailsPath}, which only you can read.`);
    });
  }

  async resize(asked: string): Promise<void> {
    const capacity = checkCapacity(asked);
    const record = this.get();
    await this.tools.change(`resize ${this.site.name} from ${record.capacity} to ${capacity}`, async () => {
      // A provider may accept the new capacity of a consumer that is not ready, and drop it. This waits for readiness.
      await this.client.connectionDetails(record.id);
      await this.client.resize(record.id, capacity);
      this.write({ ...record, capacity });
      this.tools.say(`${this.site.name} now has ${capacity}.`);
    });
  }

  async offboard(): Promise<void> {
    const record = this.find();
    if (!record) return this.tools.say(`${this.site.name} is not on record as a consumer, so nothing was done.`);
    await this.tools.change(`offboard ${this.site.name} from ${record.provider}`, async () => {
      await this.client.offboard(record.id);
      rmSync(this.folder, { recursive: true, force: true });
      this.tools.say(`${this.site.name} is no longer a consumer of ${record.provider}.`);
    });
  }

  private find(): ConsumerRecord | undefined {
    const record = readRecord<ConsumerRecord>(this.recordPath, VERSION);
    if (!record || record.provider === this.endpoint.address) return record;
    throw new UserError(
      `${this.site.name} is a consumer of ${record.provider}, not of ${this.endpoint.address}. ` +
        `Offboard it there first; or, if the provider has moved, correct the address in ${this.recordPath}.`,
    );
  }

  private get(): ConsumerRecord {
    const record = this.find();
    if (record) return record;
    throw new UserError(`${this.site.name} is not onboarded. Run "football provider onboard ${this.site.name}" first.`);
  }

  private write(record: ConsumerRecord): void {
    writeRecord(this.recordPath, VERSION, record);
  }
}
