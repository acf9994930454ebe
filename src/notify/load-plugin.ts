import { refuseIfOthersCanWrite } from '../config/trust';
import { offerOwnPackage } from '../system/install';
import type { Plugin } from './api';
import { isEventName } from './events';
import type { PluginFile } from './plugin-files';
import { variableOf } from './plugin-settings';

const API_VERSION = 1;

/** What a plugin says about itself, as plain data that can leave its process. */
export type Description = Pick<Plugin, 'variables' | 'recipients' | 'events' | 'enabledBy'> & { sends: boolean };

/** Runs the plugin's code. For one that is not ours, only a child process may call this. */
export function loadPlugin({ path, stock }: PluginFile): Plugin {
  if (!stock) {
    refuseIfOthersCanWrite(path);
    offerOwnPackage();
  }
  const exported = require(path);
  const plugin: Plugin = exported?.default ?? exported;
  refuseMalformed(plugin);
  return plugin;
}

export function describePlugin({ variables, recipients, events, enabledBy, send }: Plugin): Description {
  return { variables, recipients, events, enabledBy, sends: send !== undefined };
}

function refuseMalformed(plugin: Plugin): void {
  const expect = (met: boolean, what: string): void => {
    if (!met) throw new Error(what);
  };
  const hooks = [plugin?.send, plugin?.cron].filter((hook) => hook !== undefined);
  const version = plugin?.apiVersion ?? API_VERSION;
  expect(
    version === API_VERSION,
    `it needs version ${version} of the plugin API, and this screener has ${API_VERSION}`,
  );
  expect(
    hooks.length > 0 && hooks.every((hook) => typeof hook === 'function'),
    'it must export a function send or cron',
  );
  const { variables = {}, events = [], recipients, enabledBy } = plugin;
  expect(Array.isArray(events) && events.every(isEventName), 'events must be an array of names such as "failed"');
  expect(!recipients || typeof recipients.noun === 'string', 'recipients must have a noun, such as "phone numbers"');
  new RegExp(recipients?.pattern ?? '', 'u');
  expect(typeof (recipients?.pattern ?? '') === 'string', 'recipients.pattern must be a string');
  for (const name of [enabledBy, recipients?.togetherWith]) {
    expect(name === undefined || Object.hasOwn(variables, name), `${name} is not one of its variables`);
  }
  for (const [name, declared] of Object.entries(variables)) {
    expect(/^[a-z]\w*$/i.test(name), `the variable "${name}" must be named with letters, digits and "_"`);
    expect(typeof declared?.help === 'string', `the variable ${name} must have a help text`);
    variableOf(name, declared);
  }
}
