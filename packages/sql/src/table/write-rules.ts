import type { Field } from '@kn/data';
import type { CollectionSchema, WriteMode } from '@kn/data/driver';
import type { SqlDialect, WriteRules } from '../dialect.js';
import { nameList } from '../fragment.js';
import { conflictClause, insertValues, updateByKey } from './statements.js';

/** The `INSERT` of `count` rows in a mode. `assignments` is what an upsert sets, if not just the new values. */
export function insertStatement(
  dialect: SqlDialect,
  rules: WriteRules | undefined,
  schema: CollectionSchema,
  columns: readonly Field[],
  { count, mode, assignments }: { count: number; mode: WriteMode; assignments?: string },
): string {
  const conflict = conflictClause(schema, columns, mode, assignments);
  if (!rules) return insertValues(dialect, schema, columns, count) + conflict;
  const insert = insertValues({ ...dialect, insert: [rules.insert, ''] }, schema, columns, count);
  return insert + conflict.replace(`(${nameList(schema.key)})`, () => `(${rules.conflictTarget})`);
}

/** Its parameters are the values of `columns`, then the key. */
export function updateStatement(
  dialect: SqlDialect,
  rules: WriteRules | undefined,
  schema: CollectionSchema,
  columns: readonly Field[],
): string {
  return updateByKey(dialect, schema, columns).replace(/^UPDATE/, rules?.update ?? 'UPDATE');
}
