import { CollectionNotFoundError, DatabaseConnectionError, DatabaseOperationError, type KnError } from '@kn/data';
import { messageOf } from '@kn/data/driver';

/** The `cause` of a failed request. The SDK's own error is not kept, since it can hold the key id and the token. */
export class Fault extends Error {
  /** Absent when no answer came. */
  readonly status: number | undefined;
  /** The SDK sent the request more than once, so an earlier attempt may have been applied. */
  readonly repeated: boolean;

  constructor(error: unknown) {
    super(
      messageOf(error)
        .replace(/\p{Cc}+/gu, ' ')
        .slice(0, 300)
        .replace(/\.\s*$/, ''),
    );
    const { name = 'Error', $metadata } = error as {
      name?: string;
      $metadata?: { httpStatusCode?: number; attempts?: number };
    };
    this.name = name;
    this.status = $metadata?.httpStatusCode;
    this.repeated = ($metadata?.attempts ?? 1) > 1;
  }
}

export function faultOf(error: unknown): Fault | undefined {
  return error instanceof Error && error.cause instanceof Fault ? error.cause : undefined;
}

export function isAbsent(error: unknown): boolean {
  const fault = faultOf(error);
  return fault?.status === 404 && fault.name !== 'NoSuchBucket';
}

export function unlessAbsent(error: unknown): undefined {
  if (!isAbsent(error)) throw error;
}

/** A condition failed, or raced with another write, or its object or upload is gone. */
export function isConflict(error: unknown): boolean {
  const fault = faultOf(error);
  return fault?.status === 412 || fault?.name === 'ConditionalRequestConflict' || isAbsent(error);
}

const BAD_CREDENTIALS = /^(?:InvalidAccessKeyId|SignatureDoesNotMatch|ExpiredToken|InvalidToken|TokenRefreshRequired)$/;
const TRANSIENT =
  /^(?:SlowDown|RequestTimeout|InternalError|OperationAborted|ConditionalRequestConflict|Throttling\w*)$/;
const PERMANENT_NETWORK = /ENOTFOUND|certificate|altnames|wrong version number/i;

/** `subject` is the address of the object or prefix concerned. */
export function errorOf(error: unknown, bucket: string, subject: string): KnError {
  const cause = new Fault(error);
  const { name, status, message } = cause;
  const advice = 'Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE';
  if (name === 'NoSuchBucket') {
    return new CollectionNotFoundError(`There is no bucket "${bucket}". Check its name, or create it first.`, {
      cause,
    });
  }
  if (name === 'CredentialsProviderError') {
    return new DatabaseConnectionError(`There are no credentials for ${subject}: ${message}. ${advice}.`, { cause });
  }
  if (BAD_CREDENTIALS.test(name) || status === 401) {
    return new DatabaseConnectionError(`S3 did not accept the credentials for ${subject} (${name}). ${advice}.`, {
      cause,
    });
  }
  if (status === undefined) {
    const retryable = !PERMANENT_NETWORK.test(message);
    return new DatabaseConnectionError(`Cannot reach ${subject}: ${message}. Check the endpoint.`, {
      cause,
      retryable,
    });
  }
  if (status === 403) {
    return new DatabaseConnectionError(
      `Access to ${subject} is denied (${name}). Check the credentials and their permissions.`,
      { cause },
    );
  }
  const retryable = TRANSIENT.test(name) || [408, 429, 500, 502, 503, 504].includes(status);
  return new DatabaseOperationError(
    `S3 answered ${status} for ${subject}: ${message} (${name}).${retryable ? ' Try again later.' : ''}`,
    { cause, retryable },
  );
}
