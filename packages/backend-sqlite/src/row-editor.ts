import { type CollectionSchema, type RowEditor, run, stagingToken } from '@kn/data/driver';
import {
  nameList,
  quoteName,
  type Referrer,
  type RemovalRules,
  removeRows,
  SqlCollection,
  type SqlDialect,
  stagingPrefix,
} from '@kn/sql';
import type { SqliteSession } from './connection/session.js';

/** A foreign key that names no parent columns refers to the parent's primary key. */
const REFERRERS = `
  SELECT t.name, k.id, k."from", coalesce(k."to", (SELECT name FROM pragma_table_info(k."table", 'main') WHERE pk = k.seq + 1))
  FROM main.sqlite_schema t, pragma_foreign_key_list(t.name, 'main') k
  WHERE t.type = 'table' AND t.rootpage > 0 AND k."table" = ? COLLATE NOCASE ORDER BY t.name, k.id, k.seq`;

function referrersOf(session: SqliteSession, { name: parent }: CollectionSchema): Referrer[] {
  const keys = new Map<string, Referrer>();
  for (const [name, id, from, to] of session.rows<[string, bigint, string, string]>(REFERRERS, parent)) {
    const { fields = [], parentFields = [] } = keys.get(`${id} ${name}`) ?? {};
    const table = `main.${quoteName(name)}`;
    keys.set(`${id} ${name}`, { name, table, fields: [...fields, from], parentFields: [...parentFields, to] });
  }
  return [...keys.values()];
}

function removalRules(session: SqliteSession): RemovalRules {
  return {
    referrers: (schema) => referrersOf(session, schema),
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
