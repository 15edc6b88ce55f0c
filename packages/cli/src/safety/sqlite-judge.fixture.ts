// What a SQLite file holds, by SQLite's own account and the generator's. Nothing of kn's reads it.
import Sqlite from 'better-sqlite3';
import { quote, type Written } from './sqlite-generator.fixture.js';

export interface Fact {
  value: unknown;
  table?: string;
  /** The kinds of report entry that would account for a difference. With none, there may be none. */
  kinds?: string[];
  mentions?: string[];
  /** The fact that this is a detail of, and whose loss accounts for its own. */
  partOf?: string[];
}

export interface ReportEntry {
  collection?: string;
  kind: string;
  what: string;
}

const PRAGMAS = ['user_version', 'application_id', 'journal_mode', 'auto_vacuum', 'page_size', 'encoding'];

export function factsOf(path: string, written: Written[]) {
  const database = new Sqlite(path);
  const all = (sql: string, ...values: unknown[]) => database.prepare(sql).all(...values) as Record<string, never>[];
  const facts = new Map<string, Fact>();
  /** What a default comes to, where it is always the same. */
  const evaluated = (sql: string | null, type: string) => {
    if (sql === null || /random|CURRENT|\+/.test(sql)) return sql ?? 'NULL';
    database.exec(
      `CREATE TEMP TABLE d (v ${type.includes(',') && !type.includes('(') ? quote(type) : type} DEFAULT (${sql})); INSERT INTO d DEFAULT VALUES`,
    );
    const [{ v }] = all('SELECT quote(v) AS v FROM d');
    database.exec('DROP TABLE d');
    return v;
  };
  for (const pragma of PRAGMAS)
    facts.set(pragma, { value: database.pragma(pragma, { simple: true }), kinds: ['setting'], mentions: [pragma] });
  const entries = all('SELECT * FROM sqlite_schema');
  for (const { type, name, tbl_name: table, sql } of entries) {
    const onView = entries.some((entry) => entry.name === table && entry.type === 'view');
    if (type === 'view' || type === 'trigger')
      facts.set(`${type} ${name}`, {
        value: sql,
        table: onView ? undefined : table,
        kinds: [type],
        mentions: [`"${name}"`],
      });
    else if (/^sqlite_stat/.test(name)) facts.set(name, { value: true, kinds: ['statistics'], mentions: [name] });
  }
  for (const { name: table, sql } of entries.filter(({ type, name }) => type === 'table' && !/^sqlite_/.test(name))) {
    const add = (key: string, value: unknown, kinds?: string[], mentions?: string[], partOf: string[] = []) =>
      facts.set(`${table}: ${key}`, {
        value,
        table,
        kinds,
        mentions,
        partOf: partOf.map((other) => `${table}: ${other}`),
      });
    const [{ wr, strict }] = all('SELECT * FROM pragma_table_list(?)', table);
    add('options', [wr, strict].join());
    const indexes = all('SELECT * FROM pragma_index_list(?)', table);
    const columns = all('SELECT * FROM pragma_table_xinfo(?)', table);
    const key = columns.filter(({ pk }) => pk).sort((a, b) => a.pk - b.pk);
    if (key.length > 0) add('key', key.map(({ name }) => name).join('|'), ['primary key'], []);
    const keyIsRowid = !indexes.some(({ origin }) => origin === 'pk');
    for (const { name, type, notnull, dflt_value: fallback, pk, hidden } of columns) {
      const column = [`column ${name}`];
      const named = [`"${name}"`];
      add(`column ${name}`, true, ['column'], named);
      add(`type ${name}`, (type as string).toUpperCase(), ['type', 'column type'], named, column);
      // A rowid is never null, and an INTEGER key is the rowid unless it is DESC.
      const ofKey = pk ? ['key', `key order ${name}`, `type ${name}`] : [];
      add(`not null ${name}`, Boolean(notnull || (pk && keyIsRowid)), undefined, undefined, [...column, ...ofKey]);
      add(`default ${name}`, evaluated(fallback, strict && /ANY/.test(type) ? '' : type), ['default'], named, [
        ...column,
        `type ${name}`,
      ]);
      if (hidden) add(`formula ${name}`, hidden, ['formula', 'generated column'], named, column);
    }
    if (/AUTOINCREMENT/.test(sql))
      add('counter', all('SELECT seq FROM sqlite_sequence WHERE name = ?', table)[0]?.seq, undefined, undefined, [
        'key',
      ]);
    for (const { name, unique, partial, origin } of indexes) {
      const terms = all('SELECT * FROM pragma_index_xinfo(?) WHERE key', name);
      const list = terms.map((term) => term.name).join(', ');
      const isOwn = /^i\d+$/.test(name);
      // A UNIQUE constraint and a unique index are one rule.
      const index = origin === 'pk' ? 'key' : isOwn ? `index ${name}` : `unique ${list}`;
      const label = origin === 'pk' ? 'primary key' : isOwn ? `"${name}"` : `UNIQUE (${list})`;
      const special = partial || terms.some((term) => term.name === null);
      const shape = special
        ? entries.find((entry) => entry.name === name)?.sql
        : [unique, list, terms.map(({ desc }) => desc)].join();
      if (origin !== 'pk') add(index, shape, [unique ? 'unique index' : 'index'], isOwn ? [label] : []);
      for (const { name: column, coll, desc } of terms) {
        if (coll !== 'BINARY') add(`${index} collates ${column}`, coll, ['collation'], [`"${column}"`, label], [index]);
        if (desc && origin === 'pk') add(`key order ${column}`, true, ['key order'], [`"${column}"`], [index]);
      }
    }
    const parts = all('SELECT * FROM pragma_foreign_key_list(?) ORDER BY id, seq', table);
    for (const { id, table: parent, on_delete, on_update } of parts.filter(({ seq }) => seq === 0)) {
      const own = parts.filter((part) => part.id === id);
      const to = own.map(
        (part) => part.to ?? all('SELECT name FROM pragma_table_info(?) WHERE pk = ?', parent, part.seq + 1)[0]?.name,
      );
      add(
        `foreign key ${own.map(({ from }) => from).join()}`,
        [parent, to, on_delete, on_update].join(),
        ['foreign key'],
        [own[0]?.from as never],
      );
    }
    for (const [at, { table: owner, text, kind, mentions, columns: on }] of written.entries()) {
      const present = on.every((name) => kind === 'comment' || columns.some((column) => column.name === name));
      const whole = kind === 'check constraint' ? [] : on.map((name) => `column ${name}`);
      if (owner === table && present && (sql as string).includes(text))
        add(`${at} ${text}`, true, [kind], mentions, whole);
    }
  }
  database.close();
  return facts;
}

/** Pairs each difference with a report entry of its own. Gives what is left over on either side. */
export function unmatched(before: Map<string, Fact>, after: Map<string, Fact>, report: ReportEntry[]) {
  const differs = (key: string) => before.get(key)?.value !== after.get(key)?.value;
  const entries = new Set(report);
  const differences = [...new Set([...before.keys(), ...after.keys()])].filter(differs).filter((key) => {
    const { table, kinds = [], mentions = [], partOf = [] } = (before.get(key) ?? after.get(key)) as Fact;
    const accounts = ({ collection, kind, what }: ReportEntry) =>
      collection === table && kinds.includes(kind) && mentions.every((text) => what.includes(text));
    // A column's own collation has the shortest entry of those that mention the column.
    const [entry] = [...entries].filter(accounts).sort((a, b) => a.what.length - b.what.length);
    return entry ? !entries.delete(entry) : !partOf.some(differs);
  });
  return {
    differences: differences.map((key) => `${key}: ${before.get(key)?.value} → ${after.get(key)?.value}`),
    entries: [...entries].map(({ collection, kind, what }) => `${collection}: ${kind}: ${what}`),
  };
}

/** The rows of a table, with the kind of each value. */
export function rowsOf(path: string, table: string, columns: string[]) {
  const database = new Sqlite(path);
  const rows = database
    .prepare(`SELECT ${columns.map((name) => `quote(${quote(name)})`).join()} FROM ${quote(table)}`)
    .raw()
    .all();
  database.close();
  return rows.map(String).sort();
}

/** Throws unless the file is sound, and each view and trigger compiles. Gives its `sqlite_schema`. */
export function soundSchema(path: string) {
  const database = new Sqlite(path);
  try {
    const problems = [
      ...(database.pragma('foreign_key_check') as unknown[]),
      database.pragma('integrity_check', { simple: true }),
    ];
    if (problems.join() !== 'ok') throw new Error(JSON.stringify(problems));
    const entries = database
      .prepare('SELECT type, name, tbl_name, sql FROM sqlite_schema ORDER BY name')
      .raw()
      .all() as string[][];
    for (const [type, name = '', table = '', sql = ''] of entries) {
      if (type === 'view') database.prepare(`SELECT * FROM ${quote(name)}`);
      if (type !== 'trigger') continue;
      const [, column] = /UPDATE OF (.*?) ON /.exec(sql) ?? [];
      const other = /AFTER INSERT/.test(sql)
        ? `INSERT INTO ${quote(table)} DEFAULT VALUES`
        : `DELETE FROM ${quote(table)}`;
      database.prepare(column ? `UPDATE ${quote(table)} SET ${column} = 1` : other);
    }
    return entries;
  } finally {
    database.close();
  }
}
