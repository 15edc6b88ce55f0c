import {
  ConfigurationError,
  DatabaseConnectionError,
  DatabaseOperationError,
  KnError,
  UnsupportedError,
} from '@kn/data';
import { messageOf } from '@kn/data/driver';

type Fault = readonly [
  kind: new (message: string, details: { cause: unknown; retryable: boolean }) => KnError,
  says: string,
  retryable?: boolean,
];

const NO_CLUSTER: Fault = [UnsupportedError, 'is part of a cluster, which kn does not support. Use a single server'];
const LATER: Fault = [DatabaseOperationError, 'cannot answer just now. Try again', true];

/** By the word with which Redis starts an error reply. */
const REPLIES: Readonly<Record<string, Fault>> = {
  NOAUTH: [DatabaseConnectionError, 'needs a password. Put it in the address, or in REDIS_PASSWORD'],
  WRONGPASS: [DatabaseConnectionError, 'refused the user or password. Check them'],
  NOPERM: [ConfigurationError, "does not allow this user a command or key that kn needs. Widen the user's ACL"],
  OOM: [DatabaseOperationError, 'is out of memory. Delete keys, or raise its maxmemory'],
  READONLY: [DatabaseOperationError, 'is a read-only replica. Write to its primary'],
  MISCONF: [DatabaseOperationError, 'refuses writes because it cannot save to disk. See its log'],
  LOADING: LATER,
  BUSY: LATER,
  TRYAGAIN: LATER,
  MASTERDOWN: LATER,
  NOREPLICAS: LATER,
  MOVED: NO_CLUSTER,
  CROSSSLOT: NO_CLUSTER,
};

/** A wrong name or certificate is still wrong on the next try. */
const LASTING = /^ENOTFOUND$|CERT|^ERR_(?:SSL|TLS)_|^UNABLE_TO_/;

/** The first word of an error that Redis itself sent; undefined for any other error. */
export function replyCode(error: unknown): string | undefined {
  return error instanceof Error && error.name === 'ReplyError' ? error.message.split(' ', 1)[0] : undefined;
}

export function faultOf(error: unknown, location: string): KnError {
  if (KnError.is(error)) return error;
  const code = replyCode(error);
  if (code === undefined) {
    const retryable = !LASTING.test((error as NodeJS.ErrnoException).code ?? '');
    const detail = messageOf(error).split('\n', 1)[0]?.replace(/\.$/, '');
    const message = `Cannot reach Redis at ${location} (${detail}). Check the address, and that the server is running.`;
    return new DatabaseConnectionError(message, { cause: error, retryable });
  }
  // ioredis hangs the command's arguments on its error, and Redis quotes those of an unknown command.
  const cause = new Error(messageOf(error).replace(/, with args beginning with.*| script: [0-9a-f]{40}.*/s, ''));
  const full = cause.message.includes('max number of clients');
  const [Kind, says, retryable = false] = full ? LATER : (REPLIES[code] ?? [DatabaseOperationError, 'gave an error']);
  return new Kind(`Redis at ${location} ${says} (${cause.message.replace(/\.$/, '')}).`, { cause, retryable });
}
