// The public API. What is exported here stays compatible; nothing else in the package does.

export {
  asCount,
  asFlag,
  asNumber,
  asPath,
  asText,
  type Values,
  type Variable,
  type VariableTable,
} from './config/variable';
export type { EngineContext, Intent, Memo, Site, Tools } from './engines/context';
export {
  type Ability,
  type Engine,
  type Lag,
  type Role,
  type Status,
  TransientError,
  type Way,
} from './engines/engine';
export type { Runner, RunOptions, RunResult } from './engines/runner';
export type { EnginePlugin } from './migration/engine-plugin';
export {
  type CommandOptions,
  type Message,
  type NextStep,
  type Notification,
  PermanentError,
  type Plugin,
  type PluginContext,
  type PluginVariable,
  type Recipients,
  RetryLaterError,
  type SessionFacts,
  type SettingValue,
} from './notify/api';
export { UsageError, UserError } from './system/errors';
