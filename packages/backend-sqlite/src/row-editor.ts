import { type RowEditor, run, stagingToken } from '@kn/data/driver';
import {
  nameList,
  quoteName,
  type RemovalRules,
  removeRows,
  SqlCollection,
  type SqlDialect,
  stagingPrefix,
} from '@kn/sql';
import type { SqliteSession } from './connection/session.js';
import { catalogOf } from './schema/catalog.js';

function removalRules(session: SqliteSession): RemovalRules {
  const catalog = catalogOf(session);
  return {
    referrers: ({ name }) =>
      catalog.referrers(name).map(({ child, fields, parentFields }) => ({
        name: child,
        table: `main.${quoteName(child)}`,
        fields,
        parentFields,
      })),
    scratchTable(select, key) {
      const name = stagingPrefix(stagingToken(undefined, ''));
      session.query(`CREATE TEMP TABLE ${name} AS ${select}`);
      session.query(`CREATE INDEX temp.${name}_key ON ${name} (${nameList(key)})`);
      return `temp.${name}`;
    },
    deleteTogether(statements) {
      // The counts come first, since a cascade may get to a row before its own statement does.
      const counts = statements.map((sql) => Number(session.rows(sql.replace('DELETE', 'SELECT count(*)'))[0]?.[0]));
      session.pragma('defer_foreign_keys = 1');
      for (const sql of statements) session.query(sql);
      return counts;
    },
  };
}

/** For use inside a load's transaction, which already keeps every other writer out. */
export function rowEditor(session: SqliteSession, dialect: SqlDialect): RowEditor {
  return {
    collection: (schema) => new SqlCollection(session, dialect, schema),
    lock: () => undefined,
    remove: (removals) => run(removeRows(session, dialect, removalRules(session), removals)),
  };
}
