import { columnOfKey, listedItems, masked } from './create-statement.js';
import { type Constraint, columnsIn, type Definition } from './definition.js';

// `duckdb_constraints()` fails for every table if one check calls a function that only its application has. The
// constraints must then be read from the statements that DuckDB prints.

const NAMES = String.raw`\((?:(?:"[^"]*")+|[^"()])+\)`;

/** The parent's name is printed without quotes, whatever it holds. */
const REFERENCE = new RegExp(`, FOREIGN KEY (${NAMES}) REFERENCES (.+?)(${NAMES})(?=, |\\);$)`, 'gs');

const namesIn = (list: string): string[] => listedItems(list).map((name) => columnOfKey(name) ?? name);

const SUFFIXES = { 'PRIMARY KEY': 'pkey', UNIQUE: 'key', 'FOREIGN KEY': 'fkey', CHECK: 'check' } as const;

export interface PrintedConstraints {
  readonly constraints: readonly Constraint[];
  /** It has a foreign key to itself, which is printed as a blank. */
  readonly hasUnknownKey: boolean;
}

export function printedConstraints(table: Definition & { readonly sql: string }): PrintedConstraints {
  const found: Omit<Constraint, 'name'>[] = [];
  const items = listedItems(table.sql);
  for (const [position, item] of items.entries()) {
    const column = table.columns[position];
    for (const kind of ['PRIMARY KEY', 'UNIQUE'] as const) {
      if (column && masked(item).includes(` ${kind}`)) found.push({ kind, columns: [column.name] });
      if (!column && item.startsWith(`${kind}(`)) found.push({ kind, columns: namesIn(item) });
    }
    const [expression] = !column && item.startsWith('CHECK(') ? listedItems(item) : [];
    if (expression) found.push({ kind: 'CHECK', expression, columns: columnsIn(table, [expression]) });
  }
  for (const [, columns = '', name = '', parentColumns = ''] of table.sql.matchAll(REFERENCE)) {
    const parent = name.startsWith(`${table.namespace}.`) ? name.slice(table.namespace.length + 1) : name;
    found.push({ kind: 'FOREIGN KEY', columns: namesIn(columns), parent, parentColumns: namesIn(parentColumns) });
  }
  return {
    constraints: found.map((one) => ({ ...one, name: [table.table, ...one.columns, SUFFIXES[one.kind]].join('_') })),
    hasUnknownKey: items.includes(''),
  };
}
