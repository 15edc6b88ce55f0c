import {
  DatabaseConnectionError,
  DatabaseOperationError,
  DuplicateRecordError,
  FieldTypeError,
  KnError,
  RecordValidationError,
  SerializationError,
} from '@kn/data';
import { messageOf } from '@kn/data/driver';

type Translation = (message: string, location: string, cause: unknown) => KnError;

/** SQLite names the column of a failed constraint as `table.column`, where the table may be a staging table. */
const withoutStaging = (message: string): string => message.replace(/_kn_stage_[0-9a-z]+\./g, '');

const duplicate: Translation = (message, _, cause) =>
  new DuplicateRecordError(`Another row has the same key or unique value (${withoutStaging(message)}).`, { cause });

const failure =
  (advice: string, retryable = false): Translation =>
  (message, location, cause) =>
    new DatabaseOperationError(`SQLite failed on ${location}: ${message}. ${advice}`.trim(), { cause, retryable });

const damaged: Translation = (message, location, cause) =>
  new SerializationError(`Cannot read ${location} as SQLite: ${message}. Check the path, or restore a backup.`, {
    cause,
  });

/** By the start of the result code; the first match wins. */
const TRANSLATIONS: readonly (readonly [string, Translation])[] = [
  ['SQLITE_CONSTRAINT_PRIMARYKEY', duplicate],
  ['SQLITE_CONSTRAINT_UNIQUE', duplicate],
  ['SQLITE_CONSTRAINT_ROWID', duplicate],
  [
    'SQLITE_CONSTRAINT',
    (message, _, cause) => new RecordValidationError(`SQLite refused the row: ${withoutStaging(message)}.`, { cause }),
  ],
  [
    'SQLITE_MISMATCH',
    (_, __, cause) => new FieldTypeError('The key of this SQLite table takes only integers.', { cause }),
  ],
  ['SQLITE_TOOBIG', (_, __, cause) => new FieldTypeError("The row is past SQLite's size limit of 1 GB.", { cause })],
  ['SQLITE_BUSY', failure('Another connection is using it; try again, or raise lockTimeoutMs.', true)],
  ['SQLITE_LOCKED', failure('Another connection is using it; try again.', true)],
  ['SQLITE_FULL', failure('Free some space and try again.')],
  ['SQLITE_IOERR', failure('Check that the disk has room and is healthy.')],
  ['SQLITE_READONLY', failure('Check the permissions of the file and its folder.')],
  ['SQLITE_NOTADB', damaged],
  ['SQLITE_CORRUPT', damaged],
  [
    'SQLITE_CANTOPEN',
    (message, location, cause) =>
      new DatabaseConnectionError(`Cannot open ${location}: ${message}. Check the path and its permissions.`, {
        cause,
      }),
  ],
];

export function codeOf(error: unknown): string {
  return String((error as { code?: unknown } | undefined)?.code ?? '');
}

export function translateError(error: unknown, location: string): KnError {
  if (KnError.is(error)) return error;
  const code = codeOf(error);
  const translate = TRANSLATIONS.find(([prefix]) => code.startsWith(prefix))?.[1] ?? failure('');
  return translate(messageOf(error), location, error);
}
