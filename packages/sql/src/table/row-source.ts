import type { CollectionSchema } from '@kn/data/driver';
import type { SqlDialect } from '../dialect.js';

/** A table as `SELECT`, `UPDATE` and `DELETE` name it. */
export function rowSource(dialect: SqlDialect, schema: CollectionSchema): string {
  return dialect.rows?.(schema) ?? dialect.table(schema);
}
