import { asNumber, type VariableTable } from '../../config/variable';

function asDeadline(text: string): number {
  if (!/^\d{1,6}(\.\d+)?$/.test(text) || Number(text) === 0) throw new Error('a number of seconds above 0');
  return Number(text);
}

export const providerVariables = {
  provider_timeout: { help: 'Seconds that one call to a storage provider may take.', default: '30', parse: asDeadline },
  provider_wait: {
    help: 'Seconds for which a storage provider is asked again while it is unavailable.',
    default: '300',
    parse: asNumber,
  },
} as const satisfies VariableTable;

export type ProviderTable = typeof providerVariables;

/** What a site of any engine may have in `sites`. */
export const providerSiteSettings: Readonly<Record<string, string>> = {
  provider: 'The host:port of the storage provider that gives this site its capacity.',
  provider_token_file: 'The file that holds the onboarding token.',
  provider_capacity: 'The capacity to ask for when onboarding, such as 500Gi.',
  provider_ca: "The PEM file of the authority that signed the provider's certificate; by default Node's own list.",
  provider_server_name: "The name in the provider's certificate, if it is not the host.",
  provider_tls: '0 sends everything unencrypted, the token too. The default is 1.',
};
