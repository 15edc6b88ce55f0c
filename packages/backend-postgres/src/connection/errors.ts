import {
  CollectionNotFoundError,
  ConcurrencyError,
  DatabaseConnectionError,
  DatabaseOperationError,
  DuplicateRecordError,
  FieldTypeError,
  KnError,
  RecordValidationError,
} from '@kn/data';
import { messageOf } from '@kn/data/driver';

interface ServerError {
  readonly code?: string;
  readonly severity?: string;
  readonly detail?: string;
  readonly column?: string;
  readonly where?: string;
}

interface Fault {
  /** The server's message with its detail, and no full stop. */
  readonly text: string;
  readonly location: string;
  readonly details: { readonly cause: unknown; readonly field?: string };
}

const unreachable = ({ text, location, details }: Fault): KnError =>
  new DatabaseConnectionError(
    `Cannot reach PostgreSQL at ${location}: ${text}. Check that it is running and the address is right.`,
    {
      ...details,
      retryable: true,
    },
  );

const refusedLogin = ({ text, location, details }: Fault): KnError =>
  new DatabaseConnectionError(
    `PostgreSQL at ${location} refused the login: ${text}. Check the user and the password (or PGPASSWORD).`,
    details,
  );

const badValue = ({ text, details }: Fault): KnError =>
  new FieldTypeError(
    `PostgreSQL refused ${details.field === undefined ? 'a value' : `field "${details.field}"`}: ${text}.`,
    details,
  );

const badRow = ({ text, details }: Fault): KnError =>
  new RecordValidationError(`PostgreSQL refused the row: ${text}.`, details);

const failure =
  (advice: string, retryable = false) =>
  ({ text, location, details }: Fault): KnError =>
    new DatabaseOperationError(`PostgreSQL at ${location} failed: ${text}. ${advice}`.trim(), {
      ...details,
      retryable,
    });

/** By the start of the SQLSTATE; the first match wins. */
const TRANSLATIONS: readonly (readonly [string, (fault: Fault) => KnError])[] = [
  [
    '23505',
    ({ text, details }) => new DuplicateRecordError(`Another row has the same key or unique value: ${text}.`, details),
  ],
  ['23', badRow],
  ['P0001', badRow],
  ['22', badValue],
  ['54000', badValue],
  ['28', refusedLogin],
  [
    '3D000',
    ({ text, location, details }) =>
      new DatabaseConnectionError(
        `Cannot open ${location}: ${text}. Check the name, or create it with createdb.`,
        details,
      ),
  ],
  ['42P01', ({ text, location, details }) => new CollectionNotFoundError(`In ${location}, ${text}.`, details)],
  ['42501', failure('Grant the privilege, or connect as another user.')],
  [
    '40',
    ({ text, details }) =>
      new ConcurrencyError(`PostgreSQL gave way to another transaction: ${text}. Try again.`, {
        ...details,
        retryable: true,
      }),
  ],
  ['53100', failure('Free some space on the server and try again.')],
  [
    '53200',
    (fault) =>
      failure(
        fault.text.includes('shared memory')
          ? 'Raise max_locks_per_transaction and restart the server, or move fewer tables at a time.'
          : '',
      )(fault),
  ],
  ['53300', unreachable],
  ['55P03', failure('Try again.', true)],
  ['08', unreachable],
  ['57P', unreachable],
];

/** The SQLSTATE behind an error, if the server sent one. */
export function stateOf(error: unknown): string | undefined {
  const { code, severity } = ((KnError.is(error) ? error.cause : error) ?? {}) as ServerError;
  return severity === undefined ? undefined : code;
}

export function translateError(error: unknown, location: string): KnError {
  if (KnError.is(error)) return error;
  const { detail, column, where } = error as ServerError;
  const state = stateOf(error);
  // The whole row that some details quote is of no help, and may be private.
  const shown =
    detail === undefined || detail.startsWith('Failing row') ? '' : ` (${detail.slice(0, 300).replace(/\.$/, '')})`;
  const text = `${messageOf(error).slice(0, 300)}${shown}`.replace(
    / (?:of|for) relation "_kn_stage_\w+"| constraint "_kn_stage_\w+"/g,
    '',
  );
  const field = column ?? /^COPY .*?, line \d+, column (.*?)(?:: "|$)/m.exec(where ?? '')?.[1];
  const fault = { text, location, details: { cause: error, field } };
  if (state !== undefined)
    return (TRANSLATIONS.find(([prefix]) => state.startsWith(prefix))?.[1] ?? failure(''))(fault);
  return text.includes('password must be')
    ? refusedLogin({ ...fault, text: 'it asks for a password' })
    : unreachable(fault);
}
