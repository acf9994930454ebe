import { isIP } from 'node:net';
import { join } from 'node:path';
import { checkServerIdentity } from 'node:tls';
import { Client, credentials, type ServiceError, status } from '@grpc/grpc-js';
import { loadSync, type ServiceDefinition } from '@grpc/proto-loader';
import { UserError } from '../../system/errors';
import type { Tools } from '../context';
import { adviceFor, type Method, tlsAdvice } from './advice';
import type { Endpoint } from './settings';
import { fromStruct, type Struct } from './struct';
import type { ProviderTable } from './variables';

const service = loadSync(join(__dirname, 'provider.proto'))['provider.OCSProvider'] as ServiceDefinition;

interface Request {
  token?: string;
  capacity?: string;
  storageConsumerUUID?: string;
}

/** The four calls of a storage provider. Each is safe to repeat, and is repeated only while it is UNAVAILABLE. */
export class ProviderClient {
  constructor(
    private readonly tools: Tools<ProviderTable>,
    private readonly endpoint: Endpoint,
    /** Where the consumer's id is kept, for the messages. */
    private readonly recordPath: string,
  ) {}

  /** Gives the consumer's id. */
  async onboard(token: string, capacity: string): Promise<string> {
    const { storageConsumerUUID } = await this.call<Request>('OnBoardConsumer', { token, capacity });
    if (storageConsumerUUID) return storageConsumerUUID;
    throw new UserError(
      `The provider ${this.endpoint.address} answered without a consumer id. Tell its administrator.`,
    );
  }

  async connectionDetails(storageConsumerUUID: string): Promise<Record<string, unknown>> {
    const { data = {} } = await this.call<{ data?: Struct }>('GetStorageConfig', { storageConsumerUUID });
    const details = fromStruct(data);
    if (Object.keys(details).length > 0) return details;
    throw new UserError(`The provider ${this.endpoint.address} gave empty connection details. Tell its administrator.`);
  }

  async resize(storageConsumerUUID: string, capacity: string): Promise<void> {
    await this.call('UpdateCapacity', { storageConsumerUUID, capacity });
  }

  async offboard(storageConsumerUUID: string): Promise<void> {
    await this.call('OffboardConsumer', { storageConsumerUUID });
  }

  private async call<Response>(method: Method, request: Request): Promise<Response> {
    // The id opens the connection details to whoever has it, so it is as secret as the token.
    const secret = request.token ?? request.storageConsumerUUID ?? '';
    this.tools.run.hide(secret);
    let response: Response | undefined;
    const probe = async (): Promise<true | string> => {
      const answer = await this.callOnce<Response>(method, request);
      this.tools.signal.throwIfAborted();
      if ('response' in answer) {
        response = answer.response;
        return true;
      }
      const { code, details = '' } = answer.error;
      const handshake = code === status.UNAVAILABLE ? tlsAdvice(details) : undefined;
      const said = details
        .replaceAll(secret, '***')
        .replace(/\s*Resolution note: *$/, '')
        .slice(0, 300);
      const message = `${status[code]} (${said}). ${handshake ?? adviceFor(code, method, this.recordPath)}`;
      if (code === status.UNAVAILABLE && !handshake) return message;
      throw new UserError(`${method} failed at the provider ${this.endpoint.address}: ${message}`);
    };
    await this.tools.waitFor(`the provider ${this.endpoint.address}`, probe, this.tools.values.provider_wait);
    return response as Response;
  }

  /** Each try has a channel of its own: one that has failed to connect would sit out its growing backoff first. */
  private callOnce<Response>(
    method: Method,
    request: Request,
  ): Promise<{ response: Response } | { error: ServiceError }> {
    const { path, requestSerialize, responseDeserialize } = service[method] as ServiceDefinition[string];
    const { signal, values } = this.tools;
    const client = this.connect();
    return new Promise((resolve) => {
      const options = { deadline: Date.now() + values.provider_timeout * 1000 };
      const cancel = (): void => call.cancel();
      const call = client.makeUnaryRequest(
        path,
        requestSerialize,
        responseDeserialize,
        request,
        options,
        (error, response) => {
          signal.removeEventListener('abort', cancel);
          client.close();
          resolve(error ? { error } : { response: response as Response });
        },
      );
      signal.addEventListener('abort', cancel);
    });
  }

  private connect(): Client {
    const { address, transport } = this.endpoint;
    const options = { 'grpc.service_config_disable_resolution': 1, 'grpc.use_local_subchannel_pool': 1 };
    if (transport.kind === 'plain') return new Client(`dns:${address}`, credentials.createInsecure(), options);
    const name = transport.serverName || address.replace(/:\d+$/, '').replace(/^\[|\]$/g, '');
    const tls = credentials.createSsl(transport.authority, null, null, {
      checkServerIdentity: (_, certificate) => checkServerIdentity(name, certificate),
    });
    // The library always sends a server name, and TLS forbids an address there. The check above uses the real one.
    const sentName = isIP(name) ? 'provider.invalid' : name;
    return new Client(`dns:${address}`, tls, { ...options, 'grpc.ssl_target_name_override': sentName });
  }
}
