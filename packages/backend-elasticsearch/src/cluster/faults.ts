import { CollectionNotFoundError, DatabaseConnectionError, DatabaseOperationError, type KnError } from '@kn/data';
import { messageOf } from '@kn/data/driver';

/** The `error` of a response, or of one item in it. */
export interface Fault {
  readonly type?: string;
  readonly reason?: string | null;
  readonly index?: string;
  readonly root_cause?: readonly Fault[];
  readonly caused_by?: Fault;
}

/** The `cause` of an error that the server reported. */
export class Refusal extends Error {
  readonly type: string | undefined;

  constructor(
    readonly status: number,
    fault: Fault,
  ) {
    super(reasonOf(fault) || `HTTP status ${status}`);
    this.type = fault.type;
  }
}

export function refusalOf(error: unknown): Refusal | undefined {
  return error instanceof Error && error.cause instanceof Refusal ? error.cause : undefined;
}

function reasonOf(fault: Fault): string {
  const root = fault.root_cause?.[0] ?? fault;
  const reasons = new Set([root.reason ?? root.type, (root.caused_by ?? fault.caused_by)?.reason]);
  return [...reasons]
    .filter(Boolean)
    .join(': ')
    .replace(/\p{Cc}+/gu, ' ')
    .slice(0, 400)
    .replace(/\.$/, '');
}

/** Busy, as opposed to blocked: a full disk is answered with 429 too, and waiting will not empty it. */
export function isThrottled(status: number, fault: Fault | undefined): boolean {
  return status === 429 && fault?.type !== 'cluster_block_exception';
}

export function errorOfFault(location: string, status: number, fault: Fault): KnError {
  const cause = new Refusal(status, fault);
  if (status === 401) {
    return new DatabaseConnectionError(
      `${location} did not accept the credentials. Give a valid user and password, or an API key in ELASTICSEARCH_API_KEY.`,
      { cause },
    );
  }
  if (fault.type === 'index_not_found_exception') {
    return new CollectionNotFoundError(`There is no index "${fault.index}" in ${location}. It may have been dropped.`, {
      cause,
    });
  }
  if (fault.type === 'index_closed_exception')
    return new DatabaseOperationError(`The index "${fault.index}" in ${location} is closed. Open it first.`, { cause });
  const retryable = isThrottled(status, fault) || [408, 502, 503, 504].includes(status);
  const advice = retryable ? ' Try again later.' : '';
  return new DatabaseOperationError(`${location} answered ${status}: ${cause.message}.${advice}`, { cause, retryable });
}

const NETWORK_FAULTS: readonly (readonly [RegExp, string, boolean])[] = [
  [/wrong version number|packet length too long/i, 'it does not speak TLS. Use elasticsearch+http://', false],
  [/certificate|altnames/i, 'its certificate is not trusted. Give its CA in tls.ca or NODE_EXTRA_CA_CERTS', false],
  [/unknown product/i, 'what answers there is not Elasticsearch. Check the host and port', false],
  [/ENOTFOUND/, 'there is no such host. Check its spelling', false],
  [/other side closed/, 'it closed the connection. If it expects TLS, use elasticsearch://', true],
];

export function errorOfNetwork(location: string, error: unknown): KnError {
  // The client's own error holds the request and the connection, and so the credentials.
  const cause = new Error(messageOf(error) || 'the connection failed');
  const [, problem = `${cause.message}. Check that it is running there`, retryable = true] =
    NETWORK_FAULTS.find(([pattern]) => pattern.test(cause.message)) ?? [];
  return new DatabaseConnectionError(`Cannot reach ${location}: ${problem}.`, { cause, retryable });
}
