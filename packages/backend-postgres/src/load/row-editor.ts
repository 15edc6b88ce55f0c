import { MigrationError } from '@kn/data';
import { type CollectionSchema, type RowEditor, run, stagingToken } from '@kn/data/driver';
import {
  type Names,
  nameList,
  type Place,
  qualify,
  type Referrer,
  type RemovalRules,
  removeRows,
  rowSource,
  SqlCollection,
  type SqlDialect,
  stagingPrefix,
} from '@kn/sql';
import type { PostgresSession } from '../connection/session.js';
import { takeLocks } from './locks.js';
import { storedSink, type Writer } from './sinks.js';

const columnNames = (table: string, numbers: string): string => `
  (SELECT json_agg(a.attname ORDER BY u.position) FROM unnest(${numbers}) WITH ORDINALITY u(number, position)
    JOIN pg_attribute a ON a.attrelid = ${table} AND a.attnum = u.number)`;

/** The foreign keys to the table `$1` or to a partition of it, without the copies that the child's partitions hold. */
const REFERRERS = `
  SELECT DISTINCT n.nspname AS namespace, c.relname AS table, c.relkind = 'p' AS partitioned,
    rn.nspname AS "rootNamespace", r.relname AS root, k.confdeltype NOT IN ('a', 'r') AS acts,
    has_schema_privilege(n.oid, 'USAGE') AND has_table_privilege(c.oid, 'SELECT') AND NOT row_security_active(c.oid) AS visible,
    ${columnNames('k.conrelid', 'k.conkey')}::jsonb AS fields,
    ${columnNames('k.confrelid', 'k.confkey')}::jsonb AS "parentFields"
  FROM pg_constraint k JOIN pg_class c ON c.oid = k.conrelid JOIN pg_namespace n ON n.oid = c.relnamespace
    JOIN pg_class r ON r.oid = coalesce(pg_partition_root(c.oid), c.oid) JOIN pg_namespace rn ON rn.oid = r.relnamespace
  WHERE k.contype = 'f' AND (k.confrelid = $1::regclass OR k.confrelid IN (SELECT relid FROM pg_partition_tree($1::regclass)))
    AND NOT EXISTS (SELECT FROM pg_constraint o WHERE o.oid = k.conparentid AND o.conrelid <> k.conrelid)`;

interface CatalogReferrer extends Place, Pick<Referrer, 'fields' | 'parentFields'> {
  readonly partitioned: boolean;
  readonly rootNamespace: string;
  readonly root: string;
  /** A delete would change the child's rows, where it is not just refused. */
  readonly acts: boolean;
  readonly visible: boolean;
}

function removalRules(session: PostgresSession, names: Names, dialect: SqlDialect): RemovalRules {
  async function referrers(schema: CollectionSchema): Promise<Referrer[]> {
    const found = await session.objects<CatalogReferrer>(REFERRERS, dialect.table(schema));
    const hidden = found.find(({ acts, visible }) => acts && !visible);
    if (hidden) {
      throw new MigrationError(
        `Deleting rows of "${schema.name}" could change rows of "${names.nameOf(hidden).name}" that this role cannot see. Use a role that can read all of that table.`,
      );
    }
    return found
      .filter(({ visible }) => visible)
      .map((child) => ({
        name: names.nameOf({ namespace: child.rootNamespace, table: child.root }).name,
        table: `${child.partitioned ? '' : 'ONLY '}${qualify(child)}`,
        fields: child.fields,
        parentFields: child.parentFields,
      }));
  }
  const isTrue = async (question: string): Promise<boolean> =>
    (await session.objects<{ yes: boolean }>(`SELECT ${question} AS yes`))[0]?.yes === true;
  return {
    referrers,
    async scratchTable(select, key) {
      const temporary = await isTrue("has_database_privilege(current_database(), 'TEMP')");
      const table = stagingPrefix(stagingToken(undefined, ''));
      const name = qualify({ namespace: temporary ? 'pg_temp' : names.home, table });
      await session.query(
        `CREATE ${temporary ? 'TEMP' : 'UNLOGGED'} TABLE ${name} AS ${select}; CREATE INDEX ON ${name} (${nameList(key)})`,
      );
      return name;
    },
    async holdRows(from) {
      await session.query(`SELECT count(*) FROM (SELECT ${from} FOR UPDATE) held`);
    },
    // Foreign keys are checked at the end of a statement, so one statement may delete rows that refer to each other.
    async deleteTogether(statements) {
      const deletes = statements.map((statement, at) => `d${at} AS (${statement} RETURNING 1)`);
      const counts = statements.map((_, at) => `SELECT ${at}, count(*) FROM d${at}`);
      const { rows } = await session.query(`WITH ${deletes.join(', ')} ${counts.join(' UNION ALL ')} ORDER BY 1`);
      return rows.map(([, count]) => Number(count));
    },
  };
}

export function rowEditor(writer: Writer): RowEditor {
  const { session, names, dialect } = writer;
  return {
    collection(schema) {
      const stored = new SqlCollection(session, dialect, schema);
      return {
        scan: (options) => stored.scan(options),
        get: (keys) => stored.get(keys),
        write: async (batch, mode) => (await storedSink(writer, { schema, mode }, false)).write(batch),
      };
    },
    lock: (schema) =>
      takeLocks(session, `LOCK TABLE ${rowSource(dialect, schema)} IN EXCLUSIVE MODE`, `"${schema.name}"`),
    remove: (removals) => run(removeRows(session, dialect, removalRules(session, names, dialect), removals)),
  };
}
