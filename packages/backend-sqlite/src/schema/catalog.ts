import type { ForeignKey, ReferentialAction } from '@kn/data/driver';
import type { SqliteSession } from '../connection/session.js';
import { fold, wordsOf } from './tokens.js';

/** A row of `sqlite_schema`. */
export interface Entry {
  readonly type: string;
  readonly name: string;
  /** The table that an index or a trigger is on. */
  readonly table: string;
  /** Empty for the index of a constraint. */
  readonly sql: string;
}

export interface Table extends Entry {
  /** A `shadow` table holds a virtual table's data. */
  readonly kind: 'table' | 'view' | 'virtual' | 'shadow';
  readonly withoutRowid: boolean;
  readonly strict: boolean;
}

export interface Column {
  readonly name: string;
  readonly declared: string;
  readonly notNull: boolean;
  readonly fallback: string | null;
  /** Its place in the primary key, counted from 1, or 0. */
  readonly keyOrder: number;
  readonly generated: boolean;
}

export interface StoredIndex {
  readonly name: string;
  readonly unique: boolean;
  readonly partial: boolean;
  /** Made by `CREATE INDEX`, a `UNIQUE` constraint or the primary key. */
  readonly origin: 'c' | 'u' | 'pk';
  /** An expression has no column. */
  readonly terms: readonly {
    readonly column: string | null;
    readonly descending: boolean;
    readonly collation: string;
  }[];
}

export interface StoredKey extends ForeignKey {
  readonly child: string;
  /** Its parent table, or a column of that, does not exist. */
  readonly dangling: boolean;
}

function append<T>(groups: Map<string, T[]>, name: string, item: T): void {
  const group = groups.get(name);
  if (group) group.push(item);
  else groups.set(name, [item]);
}

export function storedColumns(session: SqliteSession, table: string): Column[] {
  const sql = `SELECT name, type, "notnull", dflt_value, pk, hidden FROM pragma_table_xinfo(?, 'main') WHERE hidden <> 1`;
  return session
    .rows<[string, string, bigint, string | null, bigint, bigint]>(sql, table)
    .map(([name, declared, notNull, fallback, keyOrder, hidden]) => ({
      name,
      declared,
      notNull: notNull === 1n,
      fallback,
      keyOrder: Number(keyOrder),
      generated: hidden > 1n,
    }));
}

export function keyOf(columns: readonly Column[]): string[] {
  const parts = columns.filter(({ keyOrder }) => keyOrder > 0).sort((a, b) => a.keyOrder - b.keyOrder);
  return parts.map(({ name }) => name);
}

/** A table's indexes, the oldest first. */
export function storedIndexes(session: SqliteSession, table: string): StoredIndex[] {
  const list = `SELECT name, "unique", partial, origin FROM pragma_index_list(?, 'main') ORDER BY seq DESC`;
  const terms = `SELECT name, "desc", coll FROM pragma_index_xinfo(?, 'main') WHERE key`;
  return session
    .rows<[string, bigint, bigint, StoredIndex['origin']]>(list, table)
    .map(([name, unique, partial, origin]) => ({
      name,
      unique: unique === 1n,
      partial: partial === 1n,
      origin,
      terms: session
        .rows<[string | null, bigint, string]>(terms, name)
        .map(([column, descending, collation]) => ({ column, descending: descending === 1n, collation })),
    }));
}

/** A name by which SQL reaches a table's rowid, if that is none of its columns. */
export function hiddenRowid(session: SqliteSession, table: Pick<Table, 'name' | 'withoutRowid'>): string | undefined {
  const columns = storedColumns(session, table.name);
  const keyIsRowid =
    keyOf(columns).length > 0 && !storedIndexes(session, table.name).some(({ origin }) => origin === 'pk');
  if (table.withoutRowid || keyIsRowid) return undefined;
  return ['rowid', '_rowid_', 'oid'].find((alias) => !columns.some(({ name }) => fold(name) === alias));
}

/** The main database's `sqlite_schema` at one moment. That table has no index, so it is read once and looked up here. */
export class Catalog {
  readonly entries: readonly Entry[];
  readonly tables: readonly Table[];
  readonly virtualTables: readonly Table[];
  readonly #session: SqliteSession;
  readonly #tables: ReadonlyMap<string, Table>;
  readonly #attached = new Map<string, Entry[]>();
  #referrers: Map<string, StoredKey[]> | undefined;
  #users: Map<string, Entry[]> | undefined;

  constructor(session: SqliteSession) {
    this.#session = session;
    const listed = session.rows<[string, Table['kind'], bigint, bigint]>(
      "SELECT name, type, wr, strict FROM pragma_table_list WHERE schema = 'main'",
    );
    const traits = new Map(listed.map(([name, ...rest]) => [name, rest]));
    this.entries = session
      .rows<[string, string, string, string | null]>(
        'SELECT type, name, tbl_name, sql FROM main.sqlite_schema ORDER BY rowid',
      )
      .map(([type, name, table, sql]) => ({ type, name, table, sql: sql ?? '' }));
    const tables: Table[] = [];
    for (const entry of this.entries) {
      const [kind, withoutRowid, strict] = traits.get(entry.name) ?? [];
      if (entry.type === 'index' || entry.type === 'trigger') append(this.#attached, fold(entry.table), entry);
      else if (kind) tables.push({ ...entry, kind, withoutRowid: withoutRowid === 1n, strict: strict === 1n });
    }
    this.tables = tables;
    this.virtualTables = tables.filter(({ kind }) => kind === 'virtual');
    this.#tables = new Map(tables.map((table) => [fold(table.name), table]));
  }

  /** A table or view, in its stored spelling. */
  table(name: string): Table | undefined {
    return this.#tables.get(fold(name));
  }

  /** The indexes or triggers on a table that have a statement of their own, the oldest first. */
  attached(table: string, type: 'index' | 'trigger'): Entry[] {
    return (this.#attached.get(fold(table)) ?? []).filter((entry) => entry.type === type && entry.sql !== '');
  }

  /** A table's foreign keys, in the order of its statement. */
  foreignKeys(child: string): StoredKey[] {
    type Part = [id: bigint, parent: string, from: string, to: string | null, onDelete: string, onUpdate: string];
    const sql = `SELECT id, "table", "from", "to", on_delete, on_update FROM pragma_foreign_key_list(?, 'main') ORDER BY id DESC, seq`;
    const all = this.#session.rows<Part>(sql, child);
    return [...new Set(all.map(([id]) => id))].map((id) => {
      const parts = all.filter((part) => part[0] === id);
      const [, named, , , onDelete, onUpdate] = parts[0] as Part;
      const parent = this.table(named);
      const columns = parent?.kind === 'table' ? storedColumns(this.#session, parent.name) : [];
      const parentFields = parts.flatMap(
        ([, , , to], index) =>
          (to === null ? keyOf(columns)[index] : columns.find(({ name }) => fold(name) === fold(to))?.name) ?? [],
      );
      return {
        child,
        fields: parts.map((part) => part[2]),
        parent: parent?.name ?? named,
        parentFields,
        onDelete: onDelete.toLowerCase() as ReferentialAction,
        onUpdate: onUpdate.toLowerCase() as ReferentialAction,
        dangling: parentFields.length < parts.length,
      };
    });
  }

  /** The foreign keys that lead to a table's rows. */
  referrers(parent: string): StoredKey[] {
    if (!this.#referrers) {
      const referrers = new Map<string, StoredKey[]>();
      const keys = this.tables.flatMap(({ kind, name }) => (kind === 'table' ? this.foreignKeys(name) : []));
      for (const key of keys) if (!key.dangling) append(referrers, fold(key.parent), key);
      this.#referrers = referrers;
    }
    return this.#referrers.get(fold(parent)) ?? [];
  }

  /** The views and triggers whose statements name a table, or name a view that does. */
  usersOf(table: string): Entry[] {
    if (!this.#users) {
      this.#users = new Map();
      for (const entry of this.entries.filter(({ type }) => type === 'view' || type === 'trigger'))
        for (const word of wordsOf(entry.sql)) append(this.#users, word, entry);
    }
    const found = new Set(this.#users.get(fold(table)));
    for (const { type, name } of found)
      if (type === 'view') for (const user of this.#users.get(fold(name)) ?? []) found.add(user);
    return [...found];
  }
}

const known = new WeakMap<SqliteSession, { version: unknown; catalog: Catalog }>();

/** The catalog as it is now. It is read again only after the schema has changed. */
export function catalogOf(session: SqliteSession): Catalog {
  const version = session.rows('SELECT schema_version FROM pragma_schema_version')[0]?.[0];
  const last = known.get(session);
  if (last && last.version === version) return last.catalog;
  const catalog = new Catalog(session);
  // After a rollback, another schema may come to have the same number.
  if (!session.mayHaveWritten) known.set(session, { version, catalog });
  return catalog;
}
