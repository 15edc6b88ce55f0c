import { expect, test } from 'vitest';
import { editColumn, parseTable } from './table-statement.js';

test('a statement is split only at its own commas', () => {
  const sql = `CREATE TABLE "a(,b" ([x,] DECIMAL(3,1), -- y, (\n 'it''s,' /* , */ CHECK (f(1, ')')), UNIQUE (a, b)) STRICT`;
  const { items, options, join } = parseTable(sql);
  expect(items).toHaveLength(3);
  expect(join(items.map(({ text }) => text))).toBe(sql);
  expect([options, parseTable('CREATE TABLE strict (strict)').options]).toEqual([['STRICT'], []]);
});

test.each([
  ['a', { type: 'TEXT' }, 'a TEXT'],
  ['"not" UNSIGNED BIG INT(3, 1) NOT NULL', { type: 'REAL' }, '"not" REAL NOT NULL'],
  ['a TEXT -- note', { required: true }, 'a TEXT NOT NULL -- note'],
  [
    'a CHECK (a IS NOT NULL) CONSTRAINT n not null ON CONFLICT FAIL UNIQUE',
    { required: false },
    'a CHECK (a IS NOT NULL)  UNIQUE',
  ],
  ["a DEFAULT 'x y' UNIQUE", { fallback: '1' }, 'a DEFAULT 1 UNIQUE'],
  ['a DEFAULT -1.5e-3 UNIQUE', { fallback: "'x'" }, "a DEFAULT 'x' UNIQUE"],
  ['a DEFAULT 1e-3 UNIQUE', { fallback: "'x'" }, "a DEFAULT 'x' UNIQUE"],
  ['a DEFAULT 1. UNIQUE', { fallback: "'x'" }, "a DEFAULT 'x' UNIQUE"],
  ["a DEFAULT x'00' UNIQUE", { fallback: "'x'" }, "a DEFAULT 'x' UNIQUE"],
  [
    'a REFERENCES b ON DELETE SET DEFAULT DEFAULT (1)',
    { fallback: '2' },
    'a REFERENCES b ON DELETE SET DEFAULT DEFAULT 2',
  ],
])('%s takes %j', (definition, edit, edited) => {
  expect(editColumn(definition, edit)).toBe(edited);
});

test('each constraint is told apart, with its name and the columns that it reads', () => {
  const { items } = parseTable(`CREATE TABLE t (
    a TEXT CONSTRAINT "check" NOT NULL ON CONFLICT IGNORE REFERENCES p (x) ON DELETE SET NULL NOT DEFERRABLE DEFAULT NULL,
    "end" GENERATED ALWAYS AS (CAST(t.a AS text) || lower('b')) STORED,
    CONSTRAINT u UNIQUE ('a' COLLATE NOCASE, [End] DESC) CHECK (CASE WHEN a THEN 1 END))`);
  expect(
    items.flatMap(({ clauses }) => clauses.map(({ kind, name, columns }) => [kind, name, columns.join()])),
  ).toEqual([
    ['not null', 'check', 'a'],
    ['foreign key', undefined, 'a'],
    ['default', undefined, 'a'],
    ['formula', undefined, 'end,a'],
    ['unique', 'u', 'a,end'],
    ['check', undefined, 'a'],
  ]);
});
