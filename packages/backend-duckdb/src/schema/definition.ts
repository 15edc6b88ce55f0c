import { foldName } from '@kn/formats/duckdb';
import { nameList, type Place, quoteName, quoteText } from '@kn/sql';
import { mapColumns, unquoted } from './create-statement.js';

// A table in DuckDB's own terms, from which it can be created again. The statement that DuckDB prints would not do:
// it leaves out a table's references to itself, and the quotes around a parent's name.

export interface Column {
  readonly name: string;
  readonly type: string;
  readonly required: boolean;
  readonly collation?: string;
  /** Its `DEFAULT` expression. */
  readonly fallback?: string;
  /** The expression of a generated column. */
  readonly formula?: string;
  readonly comment?: string;
}

export interface Constraint {
  readonly kind: 'PRIMARY KEY' | 'UNIQUE' | 'FOREIGN KEY' | 'CHECK';
  readonly name: string;
  readonly columns: readonly string[];
  /** Of a check. */
  readonly expression?: string;
  /** Of a foreign key: a table of the same schema. */
  readonly parent?: string;
  readonly parentColumns?: readonly string[];
}

export type Reference = Constraint & Required<Pick<Constraint, 'parent' | 'parentColumns'>>;

export interface TableIndex {
  readonly name: string;
  readonly unique: boolean;
  /** Columns and expressions, as SQL. */
  readonly keys: readonly string[];
  readonly method?: string;
  readonly options?: string;
  readonly comment?: string;
}

export interface Definition extends Place {
  readonly columns: readonly Column[];
  readonly constraints: readonly Constraint[];
  readonly indexes: readonly TableIndex[];
  readonly comment?: string;
}

export const sameName = (a: string, b: string): boolean => foldName(a) === foldName(b);

export const sameNames = (a: readonly string[], b: readonly string[]): boolean =>
  foldName(nameList(a)) === foldName(nameList(b));

/** Equal for the places that DuckDB takes as one. */
export const placeKey = ({ namespace, table }: Place): string => foldName(JSON.stringify([namespace, table]));

export const isReference = (constraint: Constraint): constraint is Reference => constraint.kind === 'FOREIGN KEY';

export const referencesOf = ({ constraints }: Definition): Reference[] => constraints.filter(isReference);

export const parentOf = ({ namespace }: Place, { parent }: Reference): Place => ({ namespace, table: parent });

export const selfReferences = (definition: Definition): Reference[] =>
  referencesOf(definition).filter(({ parent }) => sameName(parent, definition.table));

export const columnNamed = ({ columns }: Pick<Definition, 'columns'>, name: string): Column | undefined =>
  columns.find((column) => sameName(column.name, name));

export const storedColumns = ({ columns }: Definition): string[] =>
  columns.filter(({ formula }) => formula === undefined).map(({ name }) => name);

/** The table's columns that the expressions read. */
export function columnsIn(definition: Pick<Definition, 'columns'>, expressions: readonly string[]): string[] {
  const found = new Set<string>();
  const note = (name: string): undefined => {
    const column = columnNamed(definition, name);
    if (column) found.add(column.name);
  };
  for (const expression of expressions) mapColumns(expression, note);
  return [...found];
}

export function collateSql({ collation }: Column): string {
  return collation ? ` COLLATE ${collation.split('.').map(unquoted).map(quoteName).join('.')}` : '';
}

export function columnSql(column: Column): string {
  const { name, type, required, fallback, formula } = column;
  const value = formula ? ` GENERATED ALWAYS AS (${formula})` : fallback ? ` DEFAULT (${fallback})` : '';
  return `${quoteName(name)} ${type}${collateSql(column)}${value}${required ? ' NOT NULL' : ''}`;
}

export function constraintSql(constraint: Constraint): string {
  const { kind, columns, expression } = constraint;
  const head = `${kind} (${kind === 'CHECK' ? expression : nameList(columns)})`;
  if (!isReference(constraint)) return head;
  // A reference names neither a database nor a schema: it stays within its table's.
  return `${head} REFERENCES ${quoteName(constraint.parent)} (${nameList(constraint.parentColumns)})`;
}

/** `path` is the table's full name, here and below. */
export function tableSql({ columns, constraints }: Definition, path: string): string {
  return `CREATE TABLE ${path} (${[...columns.map(columnSql), ...constraints.map(constraintSql)].join(', ')})`;
}

const commentSql = (subject: string, comment: string | undefined): string[] =>
  comment === undefined ? [] : [`COMMENT ON ${subject} IS ${quoteText(comment)}`];

export function commentStatements({ columns, comment }: Definition, path: string): string[] {
  return [
    ...commentSql(`TABLE ${path}`, comment),
    ...columns.flatMap((column) => commentSql(`COLUMN ${path}.${quoteName(column.name)}`, column.comment)),
  ];
}

export function indexStatements(definition: Definition, pathOf: (place: Place) => string): string[] {
  return definition.indexes.flatMap(({ name, unique, keys, method = '', options = '', comment }) => [
    `CREATE ${unique ? 'UNIQUE ' : ''}INDEX ${quoteName(name)} ON ${pathOf(definition)}${method} (${keys.map((key) => `(${key})`).join(', ')})${options}`,
    ...commentSql(`INDEX ${pathOf({ namespace: definition.namespace, table: name })}`, comment),
  ]);
}

/** `items` with each after those that it depends on, as far as cycles allow, and otherwise in their own order. */
export function dependenciesFirst<T>(items: readonly T[], dependencies: (item: T) => Iterable<T | undefined>): T[] {
  const seen = new Set<T>();
  const ordered: T[] = [];
  const path: { item: T; left: Iterator<T | undefined> }[] = [];
  const enter = (item: T | undefined): void => {
    if (item === undefined || seen.has(item)) return;
    seen.add(item);
    path.push({ item, left: dependencies(item)[Symbol.iterator]() });
  };
  for (const item of items) {
    enter(item);
    for (let last = path.at(-1); last; last = path.at(-1)) {
      const next = last.left.next();
      if (!next.done) enter(next.value);
      else ordered.push((path.pop() as typeof last).item);
    }
  }
  return ordered;
}

export function parentsFirst<T extends Definition>(tables: readonly T[]): T[] {
  const byPlace = new Map(tables.map((table) => [placeKey(table), table]));
  return dependenciesFirst(tables, (table) =>
    referencesOf(table).map((key) => byPlace.get(placeKey(parentOf(table, key)))),
  );
}
