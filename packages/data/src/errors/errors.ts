import { redact } from './redact.js';

/** A code keeps its meaning across releases, and later ones may add codes. The wording of messages may change. */
export type ErrorCode =
  | 'ARTIFACT'
  | 'BACKEND_NOT_FOUND'
  | 'COLLECTION_NOT_FOUND'
  | 'CONCURRENCY'
  | 'CONFIGURATION'
  | 'CONNECTION'
  | 'CONVERSATION'
  | 'DUPLICATE_RECORD'
  | 'EMBEDDING'
  | 'EMBEDDING_MISMATCH'
  | 'EVALUATION'
  | 'FIELD_TYPE'
  | 'INVALID_ID'
  | 'INVALID_TRANSITION'
  | 'LLM_PROVIDER'
  | 'MIGRATION'
  | 'NEWER_FORMAT'
  | 'OPERATION'
  | 'PROMPT'
  | 'QUERY'
  | 'RATE_LIMIT'
  | 'RECORD_NOT_FOUND'
  | 'RECORD_VALIDATION'
  | 'SERIALIZATION'
  | 'TOOL_ARGUMENTS'
  | 'TOOL_NOT_FOUND'
  | 'TRANSACTION'
  | 'UNKNOWN_TEMPLATE'
  | 'UNSUPPORTED'
  | 'WIZARD';

export interface ErrorDetails {
  cause?: unknown;
  /** Whether the same call may succeed later. Defaults to false. */
  retryable?: boolean;
  /** The record concerned. */
  id?: string;
  /** The field concerned. */
  field?: string;
}

const BRAND: symbol = Symbol.for('kn.error');

/** The base of every error that kn throws. Passwords in URLs are masked in its message. */
export abstract class KnError extends Error {
  abstract readonly code: ErrorCode;
  readonly retryable: boolean;
  declare readonly id?: string;
  declare readonly field?: string;

  constructor(message: string, details: ErrorDetails = {}) {
    super(redact(message), { cause: details.cause });
    Object.defineProperty(this, 'name', { value: new.target.name, configurable: true, writable: true });
    Object.defineProperty(this, BRAND, { value: true });
    this.retryable = details.retryable ?? false;
    if (details.id !== undefined) this.id = details.id;
    if (details.field !== undefined) this.field = details.field;
  }

  /** Like `instanceof`, but also true for errors from a second installed copy of this package. */
  static is(error: unknown): error is KnError {
    return error instanceof Error && BRAND in error;
  }
}

export class RecordNotFoundError extends KnError {
  readonly code: ErrorCode = 'RECORD_NOT_FOUND';
}

/** A table, file, index or bucket that was named does not exist. */
export class CollectionNotFoundError extends KnError {
  readonly code: ErrorCode = 'COLLECTION_NOT_FOUND';
}

/** One problem that a schema found. */
export interface ValidationIssue {
  readonly path: readonly (string | number)[];
  readonly code: string;
  readonly message: string;
  readonly value?: unknown;
}

/** A record breaks a schema, or a constraint of its store. */
export class RecordValidationError extends KnError {
  readonly code: ErrorCode = 'RECORD_VALIDATION';
  readonly issues: readonly ValidationIssue[];

  constructor(message: string, details: ErrorDetails & { issues?: readonly ValidationIssue[] } = {}) {
    super(message, details);
    this.issues = details.issues ?? [];
  }
}

/** A value that its field cannot hold exactly. */
export class FieldTypeError extends KnError {
  readonly code: ErrorCode = 'FIELD_TYPE';
}

export class DatabaseConnectionError extends KnError {
  readonly code: ErrorCode = 'CONNECTION';
}

export class DatabaseOperationError extends KnError {
  readonly code: ErrorCode = 'OPERATION';
}

export class QueryError extends KnError {
  readonly code: ErrorCode = 'QUERY';
}

/** Stored or given bytes that are damaged, or past a limit. */
export class SerializationError extends KnError {
  readonly code: ErrorCode = 'SERIALIZATION';
}

/** A later release of kn wrote this. It is left as it is. */
export class NewerFormatError extends SerializationError {
  override readonly code: ErrorCode = 'NEWER_FORMAT';
}

export class BackendNotFoundError extends KnError {
  readonly code: ErrorCode = 'BACKEND_NOT_FOUND';
}

/** An option, address or argument that is wrong whatever the data holds. */
export class ConfigurationError extends KnError {
  readonly code: ErrorCode = 'CONFIGURATION';
}

/** Another writer got there first. */
export class ConcurrencyError extends KnError {
  readonly code: ErrorCode = 'CONCURRENCY';
}

/** The id, or another unique value, is taken. */
export class DuplicateRecordError extends ConcurrencyError {
  override readonly code: ErrorCode = 'DUPLICATE_RECORD';
}

export class TransactionError extends KnError {
  readonly code: ErrorCode = 'TRANSACTION';
}

export class MigrationError extends KnError {
  readonly code: ErrorCode = 'MIGRATION';
}

/** The backend or collection cannot do this correctly, so it is refused. */
export class UnsupportedError extends KnError {
  readonly code: ErrorCode = 'UNSUPPORTED';
}

/** An error of the same class, with `where` ahead of its message. */
export function locateError(error: KnError, where: string, details: ErrorDetails = {}): KnError {
  const Class = error.constructor as new (message: string, details: ErrorDetails) => KnError;
  return new Class(`${where}: ${error.message}`, { ...error, cause: error.cause, ...details });
}

/** The message of anything thrown. */
export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && error.message === '') return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}
