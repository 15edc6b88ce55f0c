import { type Field, KnError, UnsupportedError } from '@kn/data';
import {
  type CollectionEntry,
  type CollectionSchema,
  type Extra,
  extrasOf,
  type Index,
  messageOf,
} from '@kn/data/driver';
import { isInternal, quoteName, recognize } from '@kn/sql';
import type { SqliteSession } from '../connection/session.js';
import {
  type Catalog,
  type Column,
  keyOf,
  type StoredIndex,
  storedColumns,
  storedIndexes,
  type Table,
} from './catalog.js';
import { fieldOfDeclared } from './declared-types.js';
import { parseDefault } from './defaults.js';
import { indexExtra, isPlain, tableExtras } from './extras.js';
import { hasCounter, lastNumberOf } from './numbering.js';
import { flatTokens, unquote } from './tokens.js';
import { parseVirtual } from './virtual-tables.js';

const isCollection = ({ name, kind }: Table): boolean => kind !== 'shadow' && !/^sqlite_/i.test(name);

/** Why this connection cannot read a table or view: it may need a module, a function or a collation of an application's. */
function whyUnreadable(session: SqliteSession, { name, kind, sql }: Table): string | undefined {
  if (kind === 'table' && !/\b(?:COLLATE|AS)\b/i.test(sql)) return undefined;
  try {
    session.rows(`SELECT * FROM main.${quoteName(name)} LIMIT 0`);
    return undefined;
  } catch (error) {
    const cause = KnError.is(error) ? error.cause : undefined;
    if (!/^SQLITE_ERROR/.test(String((cause as { code?: string } | undefined)?.code))) throw error;
    const reason = messageOf(cause).replace('no query solution', 'no such collation for its key');
    return `it needs something that this SQLite lacks (${reason})`;
  }
}

export function listTables(session: SqliteSession, catalog: Catalog): CollectionEntry[] {
  const tables = catalog.tables.filter((table) => isCollection(table) && !isInternal(table.name));
  const inOrder = tables.sort((a, b) => Buffer.compare(Buffer.from(a.name), Buffer.from(b.name)));
  return inOrder.map((table) => {
    const contentless = table.kind === 'virtual' && parseVirtual(table.sql).content === '';
    const unreadable = contentless ? 'it is a full-text index that keeps no text' : whyUnreadable(session, table);
    return { name: table.name, view: table.kind === 'view', ...(unreadable && { unreadable }) };
  });
}

/** The indexes that the model can hold. One that a constraint made has no name of its own. */
export function modelIndexes(table: string, indexes: readonly StoredIndex[]): Index[] {
  return indexes
    .filter((index) => index.origin !== 'pk' && isPlain(index))
    .map(({ name, origin, unique, terms }) => {
      const fields = terms.map(({ column, descending }) => ({ name: column as string, descending }));
      return {
        name: origin === 'c' ? name : [table, ...fields.map((field) => field.name), 'key'].join('_'),
        fields,
        unique,
      };
    });
}

function fieldOf(session: SqliteSession, table: Table, column: Column, keyIsRowid: boolean): Field {
  const { name, declared, notNull, fallback, keyOrder, generated } = column;
  const field = fieldOfDeclared(name, declared, table.strict);
  const autoIncrement = keyOrder > 0 && keyIsRowid && table.kind === 'table';
  const parsed = fallback === null ? undefined : parseDefault(fallback, field);
  return {
    ...field,
    ...((notNull || autoIncrement || (keyOrder > 0 && table.withoutRowid)) && { required: true }),
    ...(parsed && { default: parsed }),
    ...(autoIncrement && { autoIncrement }),
    ...(autoIncrement && hasCounter(table.sql) && { lastNumber: lastNumberOf(session, table.name) }),
    ...(generated && { generated }),
  };
}

/** A table of documents, with what its owner added to it. The indexes that `ensureIndex` made are kn's own. */
function withAdditions(
  documents: CollectionSchema,
  extras: readonly Extra[],
  indexes: readonly StoredIndex[],
): CollectionSchema {
  const plain = indexes.filter((index) => index.origin !== 'pk' && isPlain(index));
  const all = [
    ...(documents.extraDetails ?? documents.extras?.map((what) => ({ kind: 'column', what })) ?? []),
    ...extras,
    ...plain.map((index) => indexExtra(index, undefined)),
  ].filter(({ what }) => !/"kn_[\da-f]{20}"$/.test(what));
  return all.length > 0 ? { ...documents, ...extrasOf(all) } : documents;
}

export function describeTable(session: SqliteSession, catalog: Catalog, given: string): CollectionSchema | undefined {
  const table = catalog.table(given);
  if (!table || !isCollection(table)) return undefined;
  const { name, kind } = table;
  const reason = whyUnreadable(session, table);
  if (reason !== undefined) {
    throw new UnsupportedError(
      `Cannot read "${name}" in ${session.location}: ${reason}. Pass kn your application's own connection, as the client option.`,
    );
  }
  const columns = storedColumns(session, name);
  const key = keyOf(columns);
  const indexes = storedIndexes(session, name);
  // A key with no index of its own is the rowid, which SQLite numbers.
  const keyIsRowid = !indexes.some(({ origin }) => origin === 'pk');
  const fields = columns.map((column) => fieldOf(session, table, column, keyIsRowid));
  if (kind === 'view') return { name, layout: 'native', fields, key, readOnly: 'it is a view', detected: { kind } };
  const keys = catalog.foreignKeys(name);
  const keyExtra = ({ fields: from, parent }: (typeof keys)[number], lack: string): Extra => ({
    kind: 'foreign key',
    what: `the foreign key from ${from.join(', ')} to "${parent}"${lack}`,
    rule: true,
  });
  const extras = [
    ...tableExtras(session, catalog, table, indexes),
    ...keys.filter(({ dangling }) => dangling).map((one) => keyExtra(one, ', whose table or column is missing')),
  ];
  const sound = keys.filter(({ dangling }) => !dangling);
  const foreignKeys = sound.map(({ child: _child, dangling: _dangling, ...foreignKey }) => foreignKey);
  const schema: CollectionSchema = {
    name,
    layout: 'native',
    fields,
    key,
    indexes: modelIndexes(name, indexes),
    foreignKeys,
    ...extrasOf(extras),
  };
  const holdsJson = (field: Field): boolean =>
    flatTokens(table.sql)
      .map(({ text }) => unquote(text).toUpperCase())
      .join('')
      .includes(`JSON_VALID(${field.name.toUpperCase()})`);
  const recognized = recognize(schema, holdsJson);
  if (recognized === schema) return schema;
  if (recognized.detected?.writer === 'dataknobs')
    return withAdditions(
      recognized,
      extras.filter(({ kind: sort }) => sort === 'trigger'),
      [],
    );
  return withAdditions(recognized, [...extras, ...sound.map((one) => keyExtra(one, ''))], indexes);
}
