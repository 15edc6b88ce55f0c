import {
  type CollectionSchema,
  duplicateKey,
  idOfKey,
  type Key,
  type LoadRequest,
  type Notes,
  type Sink,
} from '@kn/data/driver';
import {
  type Names,
  nameList,
  type Place,
  quoteName,
  rowSource,
  type SqlDialect,
  stagingName,
  unsuitableKey,
} from '@kn/sql';
import type { PostgresSession } from '../connection/session.js';
import { CopySink } from './copy-sink.js';
import { dropIndex, KeyLookup } from './key-lookup.js';
import { ORDINAL } from './row-set.js';
import { type Screen, screened } from './screen.js';
import { StatementSink } from './statement-sink.js';

/** One connection's view of a load. */
export interface Writer {
  /** Its open transaction. */
  readonly session: PostgresSession;
  readonly names: Names;
  readonly dialect: SqlDialect;
  readonly notes: Notes;
  readonly runId: string | undefined;
  /** The connection is not one that the application may be using too. */
  readonly exclusive: boolean;
}

/** Where a collection is loaded until its move commits. */
export function stagingOf({ names, runId }: Writer, schema: CollectionSchema): Place {
  return { namespace: names.placeOf(schema).namespace, table: stagingName(schema.name, runId) };
}

/** The index by which a move finds the rows of an assumed key. */
export function lookupIndexOf(writer: Writer, schema: CollectionSchema): Place {
  const { namespace, table } = stagingOf(writer, schema);
  return { namespace, table: `${table}_key` };
}

/** How the table `$1` can be written by the key `$2`. */
const ACCESS = `
  WITH indexes AS (
    SELECT indisunique, indimmediate, ARRAY(SELECT attname FROM generate_series(0, indnkeyatts - 1) k
      LEFT JOIN pg_attribute ON attrelid = indrelid AND attnum = indkey[k] ORDER BY k) AS columns
    FROM pg_index WHERE indrelid = $1::regclass AND indisvalid AND indpred IS NULL)
  SELECT row_security_active($1::regclass) AS secured, has_database_privilege(current_database(), 'TEMP') AS temporary,
    has_any_column_privilege($1::regclass, 'SELECT') AS readable,
    (SELECT bool_and(indimmediate) FROM indexes WHERE indisunique AND columns @> $2::name[] AND columns <@ $2::name[]) AS immediate,
    EXISTS (SELECT FROM indexes WHERE columns[1:cardinality($2::name[])] @> $2::name[] OR indisunique AND columns <@ $2::name[]) AS indexed`;

interface Access {
  /** Row security applies, under which COPY is refused. */
  readonly secured: boolean;
  readonly temporary: boolean;
  readonly readable: boolean;
  /** Whether the key's unique indexes serve `ON CONFLICT`, which deferrable ones do not. Null if it has none. */
  readonly immediate: boolean | null;
  readonly indexed: boolean;
}

async function accessTo({ session, dialect }: Writer, schema: CollectionSchema): Promise<Access> {
  return (await session.objects<Access>(ACCESS, dialect.table(schema), schema.key))[0] as Access;
}

function takenKeys({ dialect }: Writer, schema: CollectionSchema, match: string): Screen {
  return {
    columns: schema.key,
    offenders: (rows) => `
      WITH s AS (SELECT * FROM ${rows} given)
      SELECT ${ORDINAL} FROM s WHERE EXISTS (SELECT FROM ${rowSource(dialect, schema)} t WHERE ${match})
      UNION SELECT unnest((array_agg(${ORDINAL} ORDER BY ${ORDINAL}))[2:]) FROM s GROUP BY ${nameList(schema.key)}`,
    error: (values) => duplicateKey(idOfKey(values as Key)),
  };
}

/** The fastest sink that a table allows. `match` is given where `ON CONFLICT` cannot find the key. */
async function sinkFor(
  writer: Writer,
  { schema, mode }: Pick<LoadRequest, 'schema' | 'mode'>,
  { secured, temporary }: Pick<Access, 'secured' | 'temporary'>,
  { match, isNew }: { readonly match?: string; readonly isNew?: boolean },
): Promise<Sink> {
  const { session, dialect, exclusive } = writer;
  const copies = !secured && (mode === 'insert' || (temporary && !match));
  const sink = copies
    ? new CopySink(session, dialect, schema, mode, { overlaps: exclusive, isNew })
    : new StatementSink(session, dialect, schema, mode, match);
  return screened(session, dialect, schema, match && mode === 'insert' ? [takenKeys(writer, schema, match)] : [], sink);
}

/** Refuses a key that the caller chose if stored rows repeat it. */
export async function checkAssumedKey(writer: Writer, schema: CollectionSchema): Promise<void> {
  const { session, dialect } = writer;
  // A killed move of release 0.1.0 leaves a unique index under this name.
  await dropIndex(session, stagingOf(writer, schema), schema.name);
  if ((await accessTo(writer, schema)).immediate !== null) return;
  const key = nameList(schema.key);
  const repeats = `SELECT FROM ${rowSource(dialect, schema)} WHERE num_nulls(${key}) = 0 GROUP BY ${key} HAVING count(*) > 1 LIMIT 1`;
  if ((await session.query(repeats)).rows.length > 0) throw unsuitableKey(schema, undefined);
}

/** The sink that adds to a stored table. One that is not for `bulk` makes no temporary table, and needs no `finish`. */
export async function storedSink(
  writer: Writer,
  request: Pick<LoadRequest, 'schema' | 'mode'>,
  bulk = true,
): Promise<Sink> {
  const { session, dialect, notes } = writer;
  const { schema } = request;
  const access = { ...(await accessTo(writer, schema)), ...(!bulk && { temporary: false }) };
  const blind = access.immediate === false && !access.readable;
  if (schema.key.length === 0 || access.immediate || blind) return sinkFor(writer, request, access, {});
  const table = dialect.table(schema);
  const lookup = access.indexed ? undefined : new KeyLookup(session, schema, table, lookupIndexOf(writer, schema));
  const equalities = schema.key.map(quoteName).map((column) => `t.${column} = s.${column}`);
  const sink = await sinkFor(writer, request, access, {
    match: [...equalities, ...(lookup?.conditions ?? [])].join(' AND '),
  });
  if (access.immediate === false) return sink;
  return {
    async write(batch) {
      // Nothing else would keep two of kn's writers from each adding a key that neither can see yet.
      await session.query("SELECT pg_advisory_xact_lock(hashtext('kn key'), hashtext($1))", [table]);
      await lookup?.prepare(notes);
      return sink.write(batch);
    },
    finish: () => sink.finish?.(),
  };
}

/** The sink that fills the staging table of a new or replaced collection. */
export async function stagingSink(
  writer: Writer,
  request: LoadRequest,
  screens: readonly Screen[] = [],
): Promise<Sink> {
  const { session, names, dialect } = writer;
  const schema = { ...request.schema, namespace: undefined, ...names.nameOf(stagingOf(writer, request.schema)) };
  const mode = request.distinct ? 'insert' : request.mode;
  const access = mode === 'insert' ? { secured: false, temporary: false } : await accessTo(writer, schema);
  return screened(session, dialect, schema, screens, await sinkFor(writer, { schema, mode }, access, { isNew: true }));
}
