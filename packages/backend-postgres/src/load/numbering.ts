import type { Field } from '@kn/data';
import { messageOf, type Notes } from '@kn/data/driver';
import { quoteName } from '@kn/sql';
import type { PostgresSession } from '../connection/session.js';
import { attempt } from './attempt.js';
import { tryLocking } from './locks.js';

/** The sequences that number the columns `$2` of the table `$1`: by identity, which a partition has from above, or by default. */
const SEQUENCES = `
  WITH columns AS (
    SELECT attrelid, attnum, attname FROM pg_attribute WHERE attname = ANY ($2::name[])
      AND attrelid = ANY (ARRAY(SELECT relid FROM pg_partition_ancestors($1::regclass)) || $1::regclass)),
  used AS (
    SELECT c.attname, d.objid AS sequence FROM columns c JOIN pg_depend d ON d.refclassid = 'pg_class'::regclass
      AND d.refobjid = c.attrelid AND d.refobjsubid = c.attnum AND d.classid = 'pg_class'::regclass AND d.deptype = 'i'
    UNION SELECT c.attname, d.refobjid FROM columns c JOIN pg_attrdef f ON f.adrelid = c.attrelid AND f.adnum = c.attnum
      JOIN pg_depend d ON d.classid = 'pg_attrdef'::regclass AND d.objid = f.oid AND d.refclassid = 'pg_class'::regclass
      WHERE pg_get_expr(f.adbin, f.adrelid) ~ '^[(]?nextval[(].*::regclass[)]([)]::[a-z ]+)?$')
  SELECT u.attname AS column, u.sequence::regclass::text AS name, s.seqincrement::text AS increment,
    s.seqmin::text AS min, s.seqmax::text AS max, pg_has_role(c.relowner, 'USAGE') AS owned,
    has_sequence_privilege(s.seqrelid, 'SELECT') AS readable, has_sequence_privilege(s.seqrelid, 'UPDATE') AS settable,
    CASE WHEN has_sequence_privilege(s.seqrelid, 'SELECT, USAGE') THEN pg_sequence_last_value(s.seqrelid)::text END AS last
  FROM used u JOIN pg_sequence s ON s.seqrelid = u.sequence JOIN pg_class c ON c.oid = s.seqrelid`;

interface Sequence {
  readonly column: string;
  readonly name: string;
  readonly increment: string;
  readonly min: string;
  readonly max: string;
  readonly owned: boolean;
  readonly readable: boolean;
  readonly settable: boolean;
  readonly last: string | null;
}

/** Up to this many numbers are simply drawn, which takes no lock. */
const FEW_STEPS = 20_000n;

/** More than other sessions could draw between the reading and the setting of one statement. */
const MANY_STEPS = 5_000_000n;

async function numberOf(
  session: PostgresSession,
  query: string,
  ...parameters: unknown[]
): Promise<bigint | undefined> {
  const text = (await session.query(query, parameters)).rows[0]?.[0];
  return typeof text === 'string' ? BigInt(text) : undefined;
}

/** The number in use that is furthest along. One outside the sequence's range can never be handed out. */
function furthest(
  session: PostgresSession,
  table: string,
  { column, increment, min, max }: Sequence,
  lastNumber: Field['lastNumber'],
): Promise<bigint | undefined> {
  const extreme = BigInt(increment) > 0n ? 'max' : 'min';
  const name = quoteName(column);
  return numberOf(
    session,
    `SELECT ${extreme}(n)::bigint FROM (SELECT ${extreme}(${name}) AS n FROM ${table} WHERE ${name} BETWEEN $1::bigint AND $2::bigint
      UNION ALL SELECT $3::numeric WHERE $3::numeric BETWEEN $1::bigint AND $2::bigint) used`,
    min,
    max,
    lastNumber ? String(lastNumber) : null,
  );
}

/** The number before the one that the sequence gives next. A role that may not read it draws one. */
async function position(session: PostgresSession, { name, last, readable, increment }: Sequence): Promise<bigint> {
  if (last !== null) return BigInt(last);
  const read = `SELECT last_value::numeric - CASE WHEN is_called THEN 0 ELSE ${increment} END FROM ${name}`;
  return (await (readable ? numberOf(session, read) : numberOf(session, 'SELECT nextval($1)', name))) as bigint;
}

/**
 * `setval` alone could move a sequence back, past numbers that others drew since it was read. So a short way is gone
 * with `nextval`, and a long one under the lock that `ALTER SEQUENCE` takes.
 */
async function advance(session: PostgresSession, sequence: Sequence, bound: bigint): Promise<void> {
  const { name, owned, settable } = sequence;
  const increment = BigInt(sequence.increment);
  const from = await position(session, sequence);
  const steps = (bound - from) / increment;
  if (steps <= 0n) return;
  const locked =
    steps > FEW_STEPS && owned && (await tryLocking(session, `ALTER SEQUENCE ${name} INCREMENT BY ${increment}`, 2000));
  if (!locked && steps <= MANY_STEPS) {
    await session.query('SELECT count(nextval($1)) FROM (SELECT generate_series(1, $2::int)) steps', [
      name,
      `${steps}`,
    ]);
    return;
  }
  const behind = `coalesce(pg_sequence_last_value($1) ${increment > 0n ? '<' : '>'} $2, true)`;
  const statement = `SELECT setval($1::regclass, $2::bigint)${settable ? ` WHERE ${behind}` : ''}`;
  await session.query(statement, [name, `${from + steps * increment}`]);
}

/** Moves the sequences of a stored table past the numbers that it holds, and past each field's `lastNumber`. */
export async function advanceSequences(
  session: PostgresSession,
  table: string,
  { name, fields }: { readonly name: string; readonly fields: readonly Field[] },
  notes: Notes,
): Promise<void> {
  const numeric = new Map(
    fields.filter(({ type }) => type === 'integer' || type === 'decimal').map((field) => [field.name, field]),
  );
  if (numeric.size === 0) return;
  for (const sequence of await session.objects<Sequence>(SEQUENCES, table, [...numeric.keys()])) {
    const refusal = await attempt(session, async (inner) => {
      const bound = await furthest(inner, table, sequence, numeric.get(sequence.column)?.lastNumber);
      if (bound !== undefined) await advance(inner, sequence, bound);
    });
    if (refusal) notes.warn(name, `Its sequence could not be moved past the new rows: ${messageOf(refusal.cause)}.`);
  }
}
