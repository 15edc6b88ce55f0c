// Seeded SQLite databases that use as much of CREATE TABLE and CREATE INDEX as there is.
import Sqlite from 'better-sqlite3';

/** Something that a table's statement says and no pragma shows. It holds while the statement contains `text`. */
export interface Written {
  table: string;
  text: string;
  /** The report entry that would account for its loss: its kind, and what it must mention. */
  kind: string;
  mentions: string[];
  /** The columns that it stands on. */
  columns: string[];
  /** The whole clause that it is part of. */
  clause: string;
}

export interface Generated {
  tables: { name: string; columns: string[] }[];
  written: Written[];
  /** Makes the database. Its values start at `first`. */
  create(path: string, first: number): void;
}

const ROWS = 4;

export const quote = (name: string) => `"${name.replaceAll('"', '""')}"`;

const VALUES = {
  integer: (n: number) => `${n}`,
  real: (n: number) => `${n}.${n % 2 ? 5 : 0}`,
  text: (n: number) => `'00${n}'`,
  blob: (n: number) => `x'${n.toString(16).padStart(4, '0')}'`,
  date: (n: number) => `'${2000 + n}-01-02'`,
  any: (n: number) => [`'00${n}'`, `${n}`, `${n}.0`, `x'0${n % 10}'`][n % 4] as string,
};
type Holds = keyof typeof VALUES;

const STRICT_TYPES: [string, Holds][] = [
  ['INT', 'integer'],
  ['INTEGER', 'integer'],
  ['real', 'real'],
  ['TEXT', 'text'],
  ['BLOB', 'blob'],
  ['ANY', 'any'],
  ['ANY', 'text'],
  ['any', 'real'],
];
const TYPES: [string, Holds][] = [
  ...STRICT_TYPES.slice(0, 5),
  ['', 'any'],
  ['', 'integer'],
  ['', 'text'],
  ['', 'real'],
  ['ANY', 'integer'],
  ['BLOB', 'text'],
  ['UNSIGNED BIG INT', 'integer'],
  ['VARCHAR( 20 )', 'text'],
  ['NUMERIC(10, 2)', 'real'],
  ['DOUBLE PRECISION', 'real'],
  ['DATE', 'date'],
  ['VARCHAR(2)', 'text'],
  ['money bag', 'integer'],
  ['DECIMAL(+8,-0)', 'integer'],
  ['"my, type"', 'integer'],
];
const ODD_NAMES = ['order', 'a b', 'it"s', 'x,y', 'Å(', 'check', 'end', 'text', 'key', 'desc', '--'];
const BARE = /^(?:[ct]\d+|end|text|key|desc)$/;

export function generate(seed: number): Generated {
  let state = seed * 7919 + 1;
  const random = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  const chance = (share: number) => random() < share;
  const pick = <T>(items: readonly T[]) => items[Math.floor(random() * items.length)] as T;
  const some = <T>(items: readonly T[], most: number) => [...new Set(Array.from({ length: most }, () => pick(items)))];
  const maybe = (share: number, text: string) => (chance(share) ? text : '');
  const cased = (words: string) => (chance(0.3) ? words.toLowerCase() : words);
  const spell = (name: string) => pick([quote(name), `[${name}]`, `\`${name}\``, BARE.test(name) ? name : quote(name)]);
  let serial = 1000;

  const written: Written[] = [];
  const statements: string[] = [];
  const later: string[] = [];
  const made: {
    name: string;
    key: string[];
    columns: { name: string; type: string; holds: Holds; generated?: boolean }[];
  }[] = [];

  for (let count = 1 + Math.floor(random() * 3); count > 0; count--) {
    const table = chance(0.3) ? `${pick(ODD_NAMES)} ${serial++}` : `t${serial++}`;
    const strict = chance(0.25);
    const names = [
      ...new Set([`c${serial++}`, ...some([...ODD_NAMES, `c${serial++}`, `c${serial++}`], 5), `c${serial++}`]),
    ];
    const columns: (typeof made)[number]['columns'] = names.map((name) => {
      const [type, holds] = pick(strict ? STRICT_TYPES : TYPES);
      return { name, type, holds };
    });
    const first = columns[0] as (typeof columns)[number];
    const keyForm = pick(['none', 'rowid', 'column', 'table'] as const);
    const key = keyForm === 'none' ? [] : keyForm === 'table' ? some(names, 2) : [first.name];
    if (keyForm === 'rowid') Object.assign(first, { type: 'INTEGER', holds: 'integer' });
    const withoutRowid = key.length > 0 && chance(0.3);

    /** A clause with maybe a name and a conflict clause, each of which is a fact of its own. */
    const clause = (
      body: string,
      on: string[],
      options: { kind?: string; conflicts?: boolean; tail?: string; own?: boolean } = {},
    ) => {
      const name = chance(0.3) ? `n${serial++}` : undefined;
      const conflict =
        options.conflicts && chance(0.3)
          ? ` ${cased(`ON CONFLICT ${pick(['REPLACE', 'IGNORE', 'FAIL', 'ROLLBACK'])}`)}`
          : '';
      const whole = body + conflict + (options.tail ?? '');
      const where = options.own ? [`column "${on[0]}"`] : [];
      const note = (kind: string, text: string, ...mentions: string[]) =>
        written.push({ table, text, kind, mentions: [...mentions, ...where], columns: on, clause: whole });
      if (options.kind) note(options.kind, body, options.kind === 'collation' ? (body.split(' ')[1] as string) : body);
      if (name && options.kind !== 'check constraint') note('constraint name', name, `"${name}"`);
      if (conflict) note('conflict clause', whole, whole);
      if (/(?<!NOT )DEFERRABLE INITIALLY DEFERRED/.test(whole)) note('deferral', whole, whole);
      if (/ MATCH /.test(whole)) note('unenforced clause', whole, whole);
      return `${name ? `${cased('CONSTRAINT')} ${spell(name)} ` : ''}${whole}`;
    };
    const check = (on: string[], own: boolean) => {
      const reads = on.map((name) => `${maybe(0.15, `${quote(table)}.`)}${spell(name)}`);
      const test = (column: string) =>
        pick([
          `${column} IS NOT ${serial++}`,
          `CAST(${column} AS text) <> ',)''${serial++}'`,
          `CASE WHEN ${column} IN (${serial++}, -1) THEN 0 ELSE 1 END`,
        ]);
      return clause(`${cased('CHECK')} (${reads.map(test).join(' AND ')})`, on, { kind: 'check constraint', own });
    };
    const references = (parent: (typeof made)[number]) =>
      `${cased('REFERENCES')} ${spell(parent.name)}${maybe(0.5, ` (${parent.key.map(spell).join(', ')})`)}` +
      maybe(0.5, ` ON DELETE ${pick(['CASCADE', 'SET NULL', 'SET DEFAULT', 'RESTRICT', 'NO ACTION'])}`) +
      maybe(0.3, ` ON UPDATE ${pick(['CASCADE', 'SET NULL'])}`) +
      maybe(0.15, ' MATCH FULL') +
      maybe(0.4, pick([' DEFERRABLE INITIALLY DEFERRED', ' NOT DEFERRABLE', ' DEFERRABLE INITIALLY IMMEDIATE']));
    const terms = (on: string[], collates = true) =>
      on
        .map(
          (name) => spell(name) + maybe(collates ? 0.25 : 0, ' COLLATE NOCASE') + maybe(0.3, pick([' ASC', ' DESC'])),
        )
        .join(', ');
    const fallback = (holds: Holds) =>
      chance(0.6)
        ? VALUES[holds](7)
        : pick(['NULL', '(1 + 2)', '(random())', 'CURRENT_TIMESTAMP', '-3', 'TRUE', "'it''s'"]);

    const uniques = new Set([key.toSorted().join()]);
    const isNewUnique = (on: string[]) => !uniques.has(on.toSorted().join()) && uniques.add(on.toSorted().join());
    const items = columns.map(({ name, type, holds }) => {
      const own = { own: true };
      const clauses: string[] = [];
      if (name === key[0] && keyForm !== 'table') {
        const counted = keyForm === 'rowid' && !withoutRowid && chance(0.5);
        const order = counted ? '' : maybe(0.3, pick([' ASC', ' DESC']));
        clauses.push(
          clause(cased('PRIMARY KEY') + order, [name], {
            ...own,
            conflicts: true,
            tail: counted ? ' AUTOINCREMENT' : '',
          }),
        );
      }
      if (chance(0.3)) clauses.push(clause(cased('NOT NULL'), [name], { ...own, conflicts: true }));
      if (chance(0.2) && isNewUnique([name]))
        clauses.push(clause(cased('UNIQUE'), [name], { ...own, conflicts: true }));
      if (chance(0.25)) clauses.push(check([...new Set([name, pick(names)])], true));
      if (chance(0.3) && !key.includes(name))
        clauses.push(clause(`${cased('DEFAULT')} ${fallback(holds)}`, [name], own));
      if (chance(0.2))
        clauses.push(clause(`COLLATE ${pick(['NOCASE', 'rtrim'])}`, [name], { ...own, kind: 'collation' }));
      return [spell(name), type, ...clauses.sort(() => random() - 0.5)].join(' ');
    });
    const constraints: string[] = [];
    if (keyForm === 'table') constraints.push(clause(`PRIMARY KEY (${terms(key, false)})`, key, { conflicts: true }));
    const self = { name: table, key, columns };
    const parent = pick([...made, self]);
    const parentColumns = parent.key.map(
      (name) => parent.columns.find((column) => column.name === name) as typeof first,
    );
    const allowed = ({ type, holds }: typeof first) =>
      !strict || STRICT_TYPES.some((other) => other.join() === [type, holds].join());
    if (
      parent.key.length > 0 &&
      parentColumns.every(allowed) &&
      parentColumns.every(({ type }) => !/any/i.test(type)) &&
      chance(0.7)
    ) {
      const from = parentColumns.map((column) => ({ ...column, name: `c${serial++}` }));
      const on = from.map(({ name }) => name);
      const inline = from.length === 1 && chance(0.5);
      columns.push(...from);
      items.push(
        ...from.map(
          ({ name, type }) => `${name} ${type} ${inline ? clause(references(parent), on, { own: true }) : ''}`,
        ),
      );
      if (!inline) constraints.push(clause(`FOREIGN KEY (${on.join(', ')}) ${references(parent)}`, on));
    }
    if (chance(0.3)) {
      const name = `c${serial++}`;
      columns.push({ name, type: 'TEXT', holds: 'text', generated: true });
      items.push(
        `${name} TEXT ${maybe(0.5, 'GENERATED ALWAYS ')}AS (quote(${spell(pick(names))})) ${pick(['', 'STORED', 'VIRTUAL'])}`,
      );
    }
    const pair = some(names, 2);
    if (chance(0.4) && isNewUnique(pair))
      constraints.push(clause(`UNIQUE (${terms(pair)})`, pair, { conflicts: true }));
    if (chance(0.4)) constraints.push(check(some(names, 2), false));
    const comment = maybe(0.2, pick([`-- CHECK (, '${serial++}\n`, `/* UNIQUE, ) "${serial++} */`]));
    if (comment)
      written.push({ table, text: comment, kind: 'comment', mentions: [], columns: [names[0] as string], clause: '' });
    const options = [
      maybe(strict ? 1 : 0, cased('STRICT')),
      maybe(withoutRowid ? 1 : 0, cased('WITHOUT ROWID')),
    ].filter(Boolean);
    const body = [...items, ...(constraints.length > 0 ? [constraints.join(pick([', ', ' ']))] : [])].join(',\n ');
    statements.push(
      `CREATE TABLE ${maybe(0.2, 'IF NOT EXISTS main.')}${spell(table)} (${comment}${body}) ${options.join(', ')}`,
    );
    made.push(self);

    for (let left = Math.floor(random() * 3); left > 0; left--) {
      const on = some(names, 2);
      const unique = chance(0.4) && isNewUnique(on);
      const list = chance(0.25) ? `quote(${spell(on[0] as string)}) DESC` : terms(on);
      const where = maybe(0.3, ` WHERE ${spell(pick(names))} IS NOT NULL`);
      statements.push(`CREATE ${unique ? 'UNIQUE ' : ''}INDEX i${serial++} ON ${spell(table)} (${list})${where}`);
    }
    if (chance(0.3)) {
      const event = pick(['AFTER INSERT', 'BEFORE DELETE', `AFTER UPDATE OF ${spell(pick(names))}`]);
      const row = event.endsWith('DELETE') ? 'old' : 'new';
      later.push(
        `CREATE TRIGGER g${serial++} ${event} ON ${spell(table)} BEGIN SELECT RAISE(ABORT, 'fired'), ${row}.${quote(pick(names))}; END`,
      );
    }
    if (chance(0.3)) {
      const view = `v${serial++}`;
      later.push(`CREATE VIEW ${view} AS SELECT ${pick(['*', quote(pick(names))])} FROM ${spell(table)}`);
      if (chance(0.5))
        later.push(`CREATE TRIGGER g${serial++} INSTEAD OF DELETE ON ${view} BEGIN DELETE FROM ${spell(table)}; END`);
    }
  }
  const pragmas = [
    'page_size = 1024',
    'auto_vacuum = 1',
    'user_version = 7',
    'application_id = 99',
    'journal_mode = wal',
  ].filter(() => chance(0.15));
  if (chance(0.15)) later.push('ANALYZE');

  return {
    tables: made.map(({ name, columns }) => ({ name, columns: columns.map((column) => column.name) })),
    written,
    create(path, first) {
      const database = new Sqlite(path);
      for (const pragma of [...pragmas, 'foreign_keys = 0', 'synchronous = 0']) database.pragma(pragma);
      database.exec(statements.join(';\n'));
      for (const { name, columns } of made) {
        const given = columns.filter(({ generated }) => !generated);
        for (let row = first; row < first + ROWS; row++) {
          const values = given.map(({ holds }) => VALUES[holds](row));
          database.exec(
            `INSERT OR ABORT INTO ${quote(name)} (${given.map((column) => quote(column.name)).join()}) VALUES (${values.join()})`,
          );
        }
      }
      if (statements.some((sql) => sql.includes('AUTOINCREMENT')))
        database.exec('UPDATE sqlite_sequence SET seq = seq + 50');
      database.exec(later.join(';\n')).close();
    },
  };
}
