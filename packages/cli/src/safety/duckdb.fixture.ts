import { createRequire } from 'node:module';
import { workspace } from '../kn.fixture.js';

export const duckdbApi = createRequire(createRequire(import.meta.url).resolve('@kn/backend-duckdb'))(
  '@duckdb/node-api',
);

/** Runs statements with DuckDB's own client, and gives the rows of the last. `prepare` gets the connection first. */
export async function runDuckdb(path: string, sql: string, prepare?: (connection: never) => void) {
  const instance = await duckdbApi.DuckDBInstance.create(path, { autoinstall_known_extensions: 'false' });
  const connection = await instance.connect();
  try {
    prepare?.(connection as never);
    return (await connection.runAndReadAll(sql)).getRowsJson() as unknown[][];
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}

/** All that the catalog holds, as a line for each thing. Where a sequence stands is left out. */
const CATALOG = `SELECT line FROM (
  SELECT database_name, format('table {}.{}', schema_name, table_name) AS line FROM duckdb_tables()
  UNION ALL SELECT database_name, format('comment on table {}: {}', table_name, comment) FROM duckdb_tables()
  UNION ALL SELECT database_name, format('collation of {}.{}', table_name, unnest(regexp_extract_all(sql, '\\w+"? VARCHAR COLLATE [\\w.]+'))) FROM duckdb_tables()
  UNION ALL SELECT database_name, format('column {}.{} {} {}', table_name, column_name, data_type, is_nullable) FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (table_oid)
  UNION ALL SELECT database_name, format('default of {}.{}: {}', table_name, column_name, column_default) FROM duckdb_columns()
  UNION ALL SELECT database_name, format('comment on column {}.{}: {}', table_name, column_name, comment) FROM duckdb_columns()
  UNION ALL SELECT database_name, format('{} of {} {} {} {}', constraint_type, table_name, coalesce(expression, constraint_column_names::VARCHAR), coalesce(referenced_table, ''), referenced_column_names) FROM duckdb_constraints() WHERE constraint_type <> 'NOT NULL'
  UNION ALL SELECT database_name, format('index {}: {}', index_name, sql) FROM duckdb_indexes()
  UNION ALL SELECT database_name, format('comment on index {}: {}', index_name, comment) FROM duckdb_indexes()
  UNION ALL SELECT database_name, format('view {}: {}', view_name, sql) FROM duckdb_views() WHERE NOT internal
  UNION ALL SELECT database_name, format('sequence {}: {} {} {} {}', sequence_name, increment_by, min_value, max_value, cycle) FROM duckdb_sequences()
  UNION ALL SELECT database_name, format('type {}', type_name) FROM duckdb_types() WHERE NOT internal
  UNION ALL SELECT database_name, format('macro {}', function_name) FROM duckdb_functions() WHERE NOT internal
  UNION ALL SELECT database_name, format('schema {}', schema_name) FROM duckdb_schemas() WHERE NOT internal
) WHERE database_name = current_database() AND line IS NOT NULL ORDER BY line`;

/** A workspace with the files `from.duckdb` and `to.duckdb`, each made by its statements if it has any. */
export async function duckdbFiles({ from, to }: { from?: string; to?: string }) {
  const space = workspace();
  const source = (sql: string) => runDuckdb(space.path('from.duckdb'), sql);
  const target = (sql: string) => runDuckdb(space.path('to.duckdb'), sql);
  if (from) await source(from);
  if (to) await target(to);
  const catalog = async (of = target) => (await of(CATALOG)).flat() as string[];
  return { ...space, source, target, catalog, from: space.path('from.duckdb'), to: space.path('to.duckdb') };
}
