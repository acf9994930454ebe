import { status } from '@grpc/grpc-js';

export type Method = 'OnBoardConsumer' | 'GetStorageConfig' | 'UpdateCapacity' | 'OffboardConsumer';

const ASK_ADMIN = "ask the provider's administrator";

/** What the user can do about a status code. `recordPath` is the file that holds the consumer's id. */
export function adviceFor(code: status, method: Method, recordPath: string): string {
  const unknownConsumer =
    `The provider may not know the consumer id in ${recordPath}: ${ASK_ADMIN}. ` +
    'If the consumer is gone, remove that file.';
  switch (code) {
    case status.INVALID_ARGUMENT:
      if (method === 'OnBoardConsumer') {
        return `The token is wrong or has expired, or the capacity is not on offer: ${ASK_ADMIN} for a new token.`;
      }
      return method === 'UpdateCapacity' ? `The capacity may not be on offer. ${unknownConsumer}` : unknownConsumer;
    case status.NOT_FOUND:
      return method === 'OnBoardConsumer' ? `The provider does not know the token: ${ASK_ADMIN}.` : unknownConsumer;
    case status.UNAUTHENTICATED:
    case status.PERMISSION_DENIED:
      return `The provider does not let you in: ${ASK_ADMIN} for access, or for a new token.`;
    case status.ALREADY_EXISTS:
      return `The token has been used for another consumer: ${ASK_ADMIN} for a new one.`;
    case status.RESOURCE_EXHAUSTED:
    case status.OUT_OF_RANGE:
      return `Ask for less capacity, or ${ASK_ADMIN} to raise your limit.`;
    case status.FAILED_PRECONDITION:
      return 'The consumer is not ready for this. Run "football provider config", which waits for it, and try again.';
    case status.DEADLINE_EXCEEDED:
      return 'The call may still have taken effect. Repeating the command is safe; provider_timeout gives it longer.';
    case status.ABORTED:
    case status.CANCELLED:
      return 'The call was broken off. Repeating the command is safe.';
    case status.UNAVAILABLE:
      return 'Check the address and provider_tls. If the storage is still being set up, repeat the command later.';
    case status.UNIMPLEMENTED:
      return `This server does not offer provider.OCSProvider/${method}. Check the address and the provider's release.`;
    default:
      return `The fault is at the provider, so the call was not repeated: ${ASK_ADMIN} to look into it.`;
  }
}

/** gRPC reports a failed handshake as UNAVAILABLE too, but no waiting mends it. */
export function tlsAdvice(details: string): string | undefined {
  if (/wrong version number|packet length too long/i.test(details)) {
    return 'The server does not speak TLS. Check the port; provider_tls=0 does without encryption.';
  }
  if (/^No connection established.*(certificate|altnames)/is.test(details)) {
    return 'Its certificate is not trusted. Name its authority in provider_ca, and its name in provider_server_name.';
  }
  return undefined;
}
