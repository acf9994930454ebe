import { UserError } from '../../system/errors';
import { TransientError } from '../engine';

/** The exit code with which ssh reports a failure of its own. */
export const SSH_FAILED = 255;

const LASTING =
  /Permission denied|Host key verification failed|Too many authentication failures|Name or service not known|Bad configuration|Can't open user config|Unable to negotiate|command-line/;

/** A refused login will be refused again; any other failure of the connection may pass. */
export function sshFailure(what: string, stderr: string): Error {
  const said = stderr.trim().split(/\r?\n/).slice(-3).join(' | ').slice(-400) || 'the connection was lost';
  return LASTING.test(stderr) ? new UserError(`${what}: ${said}`) : new TransientError(`${what}: ${said}`);
}
