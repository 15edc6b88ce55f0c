import { move } from '@kn/migration';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { duckdbFiles, runDuckdb } from './duckdb.fixture.js';

/** What may follow a column's name. `@` stands for that name, and every column takes NULL or has a default. */
const COLUMNS = [
  'INTEGER',
  'UTINYINT DEFAULT 7',
  'HUGEINT',
  'DECIMAL(9,3) CHECK (@ > 0)',
  "VARCHAR NOT NULL DEFAULT 'it''s'",
  'VARCHAR COLLATE nocase UNIQUE',
  'VARCHAR COLLATE nocase.noaccent',
  "VARCHAR DEFAULT upper('x')",
  'VARCHAR DEFAULT twice(2)',
  "VARCHAR DEFAULT 'no' || nextval('loose')",
  "BIGINT DEFAULT nextval('shared')",
  "INTEGER DEFAULT nextval('stepped')",
  "mood CHECK (@ <> 'low')",
  'point',
  'INTEGER[3]',
  'MAP(VARCHAR, DATE)',
  'UUID DEFAULT uuid()',
  'TIMESTAMP WITH TIME ZONE DEFAULT now()',
  'TIMESTAMP_MS',
  'INTERVAL',
  'AS (id + 1)',
];

const OBJECTS = `CREATE SEQUENCE loose; CREATE SEQUENCE shared START 500000; CREATE SEQUENCE stepped INCREMENT BY 5 MAXVALUE 9000;
  CREATE TYPE mood AS ENUM ('low', 'high'); CREATE TYPE point AS STRUCT(x DOUBLE, "y z" DOUBLE);
  CREATE MACRO twice(x) AS x * 2; CREATE MACRO listing() AS TABLE SELECT 1; CREATE SCHEMA unused;`;

const table = fc.record({
  columns: fc.array(fc.record({ type: fc.constantFrom(...COLUMNS), comment: fc.boolean() }), {
    minLength: 2,
    maxLength: 6,
  }),
  parent: fc.option(fc.nat()),
  parts: fc.subarray([
    'CREATE INDEX plain_# ON t# (ref, id)',
    'CREATE UNIQUE INDEX single_# ON t# (ref)',
    "CREATE UNIQUE INDEX computed_# ON t# ((id + ref)); COMMENT ON INDEX computed_# IS 'sum'",
    'CREATE INDEX signed_# ON t# (abs(id))',
    "COMMENT ON TABLE t# IS 'about'",
    'CREATE VIEW view_# AS SELECT id FROM t#',
  ]),
});

const schemas = fc.array(table, { minLength: 3, maxLength: 5 }).map((tables) => {
  const statements = tables.flatMap(({ columns, parent, parts }, n) => [
    `CREATE TABLE t${n} (id INTEGER PRIMARY KEY, ref INTEGER${parent === null ? '' : ` REFERENCES t${parent % (n + 1)} (id)`},
      ${columns.map(({ type }, at) => `c${n}_${at} ${type.replace('@', `c${n}_${at}`)}`).join(', ')})`,
    ...columns.flatMap(({ comment }, at) => (comment ? `COMMENT ON COLUMN t${n}.c${n}_${at} IS 'said'` : [])),
    ...parts.map((part) => part.replaceAll('#', String(n))),
    `INSERT INTO t${n} (id) VALUES (1)`,
  ]);
  return { sql: OBJECTS + statements.join(';'), columns: tables.map(({ columns }) => columns.length) };
});

type Entry = { collection?: string; kind: string; what: string; rule?: boolean };

/** For each form of catalog line: the kinds of entry that account for its absence. Each must hold the line's name. */
const ACCOUNTS: [RegExp, RegExp][] = [
  [/^comment on (?:table|column \w+\.|index) ?(\w+)/, /comment/],
  [/^collation of \w+\.(\w+)/, /collation/],
  [/^default of \w+\.(\w+): nextval\('\w+'\)$/, /sequence/],
  [/^default of \w+\.(\w+)/, /default|formula|generated|column/],
  [/^column \w+\.(\w+)/, /column/],
  [/^CHECK of \w+ \((\w+)/, /check constraint/],
  [/^UNIQUE of \w+ \[(\w+)/, /unique constraint/],
  [/^FOREIGN KEY of \w+ \[(\w+)/, /foreign key/],
  [/^index (\w+): CREATE UNIQUE/, /^unique index/],
  [/^index (\w+)/, /^index/],
  [/^(?:view|sequence|type|macro|schema) (\w+)/, /view|sequence|type|function|schema/],
];

function isAccountedFor(line: string, entries: readonly Entry[]): boolean {
  const [pattern, kinds] = ACCOUNTS.find(([form]) => form.test(line)) ?? [];
  const name = /nextval\('(\w+)'\)$/.exec(line)?.[1] ?? pattern?.exec(line)?.[1];
  const isRule = /^(?:CHECK|UNIQUE|FOREIGN KEY)|CREATE UNIQUE/.test(line);
  return entries.some(
    ({ collection, kind, what, rule }) =>
      new RegExp(`\\b${name}\\b`).test(`${collection} ${what}`) &&
      // What describes a column goes with it.
      (kind === 'column'
        ? /^(?:column|comment on column|collation|default)/.test(line)
        : kinds?.test(kind) && (rule || !isRule)),
  );
}

test.each(fc.sample(schemas, { seed: 16, numRuns: 5 }).map((schema, at) => [at, schema] as const))(
  'the report accounts for every difference between the catalogs of schema %i',
  async (_, { sql, columns }) => {
    const { from, to, path, source, target, catalog } = await duckdbFiles({ from: sql, to: sql });
    const original = await catalog(source);
    const unexplained = (lines: string[], entries: readonly Entry[]) =>
      original.filter((line) => !lines.includes(line) && !isAccountedFor(line, entries));

    const { notCarried } = await move(from, path('new.duckdb'));
    expect(unexplained(await catalog((text) => runDuckdb(path('new.duckdb'), text)), notCarried)).toEqual([]);

    await move(from, to, { mode: 'replace' });
    expect(await catalog()).toEqual(original);

    const last = columns.length - 1;
    const narrowed = await move(`${from}#t${last}`, `${to}#t${last}`, {
      mode: 'replace',
      exclude: ['ref', `c${last}_0`],
    });
    expect(
      unexplained(
        await catalog(),
        narrowed.notCarried.filter(({ dropped }) => dropped),
      ),
    ).toEqual([]);
    expect(await target(`SELECT id FROM t${last}`)).toEqual([[1]]);
  },
);
