import {
  ConcurrencyError,
  DatabaseConnectionError,
  DatabaseOperationError,
  DuplicateRecordError,
  FieldTypeError,
  KnError,
  RecordValidationError,
  SerializationError,
  TransactionError,
} from '@kn/data';
import { engineMessage, isOutOfMemory } from '@kn/formats/duckdb';

type Translation = (message: string, location: string, cause: unknown) => KnError;

const failure =
  (advice: string): Translation =>
  (message, location, cause) =>
    new DatabaseOperationError(`DuckDB failed on ${location}: ${message}. ${advice}`.trim(), { cause });

const locked: Translation = (message, location, cause) => {
  const holder = /\(PID \d+\)/.exec(message)?.[0];
  return new DatabaseConnectionError(
    `${location} is in use by another process${holder ? ` ${holder}` : ''}. DuckDB allows one that writes, or several that only read; close the other and try again.`,
    { cause, retryable: true },
  );
};

const spoiled: Translation = (_, location, cause) =>
  new TransactionError(
    `A statement failed in this transaction on ${location}, and DuckDB cannot go on after that. Nothing of the transaction is stored; run it again.`,
    { cause },
  );

const otherVersion: Translation = (message, location, cause) =>
  new SerializationError(
    `${location} is in a storage format that this DuckDB cannot read (${message}). With the DuckDB that wrote it, open the file and run: ATTACH 'older.duckdb' (STORAGE_VERSION 'v1.5.0'); COPY FROM DATABASE <its name> TO older;`,
    { cause },
  );

/** The client gives no error codes, only text that starts with the error's kind. The first match wins. */
const TRANSLATIONS: readonly (readonly [RegExp, Translation])[] = [
  [
    /^(?:Constraint Error: (?:Duplicate key|Data contains duplicates)|[\w :]+PRIMARY KEY or UNIQUE constraint viol)/,
    (message, _, cause) =>
      new DuplicateRecordError(`Another row has the same key or unique value (${message}).`, { cause }),
  ],
  [
    /^Constraint Error/,
    (message, _, cause) => new RecordValidationError(`DuckDB refused the row: ${message}.`, { cause }),
  ],
  [
    /^Invalid Input Error: key size/,
    (message, _, cause) => new FieldTypeError(`A value is too long for DuckDB to index (${message}).`, { cause }),
  ],
  [/^TransactionContext Error: Current transaction is aborted/, spoiled],
  [
    /^TransactionContext Error: .*conflict/i,
    (message, location, cause) =>
      new ConcurrencyError(`Another transaction changed ${location} first (${message}). Try again.`, {
        cause,
        retryable: true,
      }),
  ],
  [/^IO Error: Trying to read a database file with version/, otherVersion],
  [/^IO Error: (?:Could not set lock|.*File is already open in)/, locked],
  [
    /Failure while replaying WAL.*no default database/,
    failure(
      'Its last writer was killed. Keep the .wal file, and let kn open the database for writing, as --resume does.',
    ),
  ],
  [/No space left|File too large|Disk quota|not enough space/i, failure('Free some space and try again.')],
  [
    /^(?:Serialization Error|IO Error: .*(?:not a valid DuckDB|[Cc]orrupt|Could not read enough))/,
    (message, location, cause) =>
      new SerializationError(`Cannot read ${location} as DuckDB: ${message}. Check the path, or restore a backup.`, {
        cause,
      }),
  ],
  [
    /^IO Error: (?:Cannot open|.*Is a directory)/,
    (message, location, cause) =>
      new DatabaseConnectionError(`Cannot open ${location}: ${message}. Check the path and its permissions.`, {
        cause,
      }),
  ],
];

const outOfMemory = failure('Indexes must fit in memory; if you set memoryLimitMb, raise it.');

export function translateError(error: unknown, location: string): KnError {
  if (KnError.is(error)) return error;
  const message = engineMessage(error);
  const known = TRANSLATIONS.find(([pattern]) => pattern.test(message))?.[1];
  const translate = known ?? (isOutOfMemory(error) ? outOfMemory : failure(''));
  return translate(message.replace(/^[\w ]+ Error: /, ''), location, error);
}

/** The commit is in the log, and only the tidying that follows it failed. */
export function isDurable(error: unknown): boolean {
  return /COMMIT succeeded and is durable/.test(engineMessage(error));
}
