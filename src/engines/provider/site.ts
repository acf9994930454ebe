import type { Site, Tools } from '../context';
import type { ProviderTable } from './variables';

/** Onboards those of the sites that name a provider, once the settings of all have passed. */
export async function onboardSites(tools: Tools<ProviderTable>, sites: readonly Site[]): Promise<void> {
  const steps: (() => Promise<void>)[] = [];
  for (const site of sites.filter(({ settings }) => Object.keys(settings).some((key) => key.startsWith('provider')))) {
    const { Consumer } = await import('./consumer');
    steps.push(await (await Consumer.of(tools, site)).planOnboarding());
  }
  for (const step of steps) await step();
}
