import { UnsupportedError } from '@kn/data';
import type { CollectionSchema, Partition, Partitioning, PartitionReader } from '@kn/data/driver';
import { quoteText, rowSource, type SqlDialect } from '@kn/sql';
import { PostgresCollection } from './collection.js';
import { stateOf } from './connection/errors.js';
import type { PostgresSession } from './connection/session.js';
import { joinSnapshot, type Snapshot } from './connection/snapshot.js';

// A table is cut into ranges of pages, which need no key and are read in the order of the disk. A snapshot's rows keep
// their pages, since its lock keeps anyone from rewriting the table.

/** The pages of a table, or of its largest partition. None where some rows are not on this server's pages. */
const PAGES = `SELECT CASE WHEN bool_and(relkind = 'p' OR (relkind IN ('r', 'm') AND NOT relhassubclass))
    THEN max(pg_relation_size(oid)) / current_setting('block_size')::bigint ELSE 0 END
  FROM pg_class WHERE oid = $1::regclass OR oid IN (SELECT relid FROM pg_partition_tree($1::regclass))`;

/** The SQLSTATEs of a snapshot that does not exist, or belongs to another database. */
const NO_SNAPSHOT: readonly unknown[] = ['22023', '42704', '0A000', '55000'];

async function joinCoordinator(session: PostgresSession, id: string, from: string): Promise<Snapshot> {
  try {
    return await joinSnapshot(session, id, from);
  } catch (cause) {
    if (!NO_SNAPSHOT.includes(stateOf(cause))) throw cause;
    throw new UnsupportedError(
      `${session.location} does not have the move's snapshot: the coordinator has lost its connection, or reached another server under that address. Run the move again.`,
      { cause },
    );
  }
}

function readerOf(snapshot: Snapshot, dialect: SqlDialect, schema: CollectionSchema, part: Partition): PartitionReader {
  const bound = (operator: string, page: unknown): string[] =>
    typeof page === 'number' ? [`ctid ${operator} ${quoteText(`(${page},0)`)}`] : [];
  const range = [...bound('>=', part.from), ...bound('<', part.before)].join(' AND ');
  const table = rowSource(dialect, schema);
  const over = (from: string): PostgresCollection => {
    const narrowed = range ? { ...dialect, rows: () => from } : dialect;
    return new PostgresCollection(snapshot.session, narrowed, schema, snapshot.copyOut);
  };
  // Only a statement with clauses gives its table an alias, which a subquery needs. The limit below makes sure of one.
  const subquery = `(SELECT * FROM ${table} WHERE ${range})`;
  const [whole, queried] = [over(`${subquery} t`), over(subquery)];
  return {
    plan(selection) {
      if (!range) return whole.plan(selection);
      const { filter } = selection;
      const plan = filter && queried.plan({ filter, sort: [], limit: Number.MAX_SAFE_INTEGER });
      const pushed = plan && !plan.residual ? plan : undefined;
      const { scan } = pushed ?? whole.plan({ sort: [] });
      return { residual: pushed ? undefined : filter, sorted: false, paged: false, scan };
    },
    scan: (options) => whole.scan(options),
    scanEncoded: (encodings, options) => whole.scanEncoded(encodings, options),
    close: snapshot.close,
  };
}

/** `snapshot` is the id of the exported snapshot that `session` holds, if it holds one. */
export function pagePartitioning(session: PostgresSession, dialect: SqlDialect, snapshot?: string): Partitioning {
  return {
    async split(schema, count) {
      if (!snapshot)
        throw new UnsupportedError(`${session.location} is one connection, so it cannot share a snapshot.`);
      const table = dialect.table(schema);
      const pages = Number((await session.query(PAGES, [table])).rows[0]?.[0]);
      const ranges = Math.max(1, Math.min(count, pages));
      const start = (at: number): number | null =>
        at === 0 || at === ranges ? null : Math.floor((pages * at) / ranges);
      return {
        partitions: Array.from({ length: ranges }, (_, at) => ({ snapshot, from: start(at), before: start(at + 1) })),
      };
    },
    open: async (schema, partition) =>
      readerOf(
        await joinCoordinator(session, String(partition.snapshot), rowSource(dialect, schema)),
        dialect,
        schema,
        partition,
      ),
  };
}
