import type { EngineDefinition } from './engine';

/** The engines that come with football. Only their definitions are loaded here. */
export const builtInEngines: readonly EngineDefinition[] = [
  // One line for each.
];
