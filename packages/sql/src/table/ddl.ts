import type { Field } from '@kn/data';
import type { CollectionSchema, ForeignKey, Index } from '@kn/data/driver';
import { nameList, quoteName } from '../fragment.js';
import type { TableRules } from './adapt.js';
import { columnsOf } from './documents.js';

/** A definition for each column of an adapted schema. `suffix` adds what one engine says after the type. */
export function columnDefinitions(
  schema: CollectionSchema,
  rules: TableRules,
  suffix?: (column: Field) => string,
): string[] {
  return columnsOf(schema).map((field) => {
    const column = field.native ? field : { ...field, ...rules.column(field, () => undefined) };
    const fallback = column.default && rules.defaultSql(column.default, column);
    const parts = [quoteName(column.name), column.native?.type, suffix?.(column), column.required && 'NOT NULL'];
    return [...parts, fallback && `DEFAULT ${fallback}`].filter(Boolean).join(' ');
  });
}

export function createIndex(name: string, table: string, { fields, unique }: Index): string {
  const keys = fields.map((field) => `${quoteName(field.name)}${field.descending ? ' DESC' : ''}`);
  return `CREATE ${unique ? 'UNIQUE ' : ''}INDEX ${quoteName(name)} ON ${table} (${keys.join(', ')})`;
}

/** `parent` is the quoted name of the table that is referred to. */
export function foreignKeyClause({ fields, parentFields, onDelete, onUpdate }: ForeignKey, parent: string): string {
  const actions = `ON DELETE ${onDelete} ON UPDATE ${onUpdate}`.toUpperCase();
  return `FOREIGN KEY (${nameList(fields)}) REFERENCES ${parent} (${nameList(parentFields)}) ${actions}`;
}

/** The names that `start` leads to and that are not yet `seen`, each after those that it leads to. A chain may be long. */
function reachedFrom(start: string, edges: ReadonlyMap<string, readonly string[]>, seen: Set<string>): string[] {
  const reached: string[] = [];
  const path: [name: string, next: Iterator<string, undefined>][] = [];
  const enter = (name: string): void => {
    if (seen.has(name)) return;
    seen.add(name);
    path.push([name, (edges.get(name) ?? []).values()]);
  };
  enter(start);
  for (let last = path.at(-1); last; last = path.at(-1)) {
    const { value } = last[1].next();
    if (value === undefined) {
      reached.push(last[0]);
      path.pop();
    } else enter(value);
  }
  return reached;
}

/** The foreign keys that no order of loading can satisfy row by row: those that lead back to their own table. */
export function circularKeys(schemas: readonly CollectionSchema[]): [CollectionSchema, ForeignKey][] {
  const keys = schemas.flatMap((schema) =>
    (schema.foreignKeys ?? []).map((key): [CollectionSchema, ForeignKey] => [schema, key]),
  );
  const parents = new Map(schemas.map(({ name, foreignKeys = [] }) => [name, foreignKeys.map(({ parent }) => parent)]));
  const children = new Map(schemas.map(({ name }): [string, string[]] => [name, []]));
  for (const [{ name }, { parent }] of keys) children.get(parent)?.push(name);
  // Kosaraju's algorithm: tables on one circle end up with the same root.
  const seen = new Set<string>();
  const order = schemas.flatMap(({ name }) => reachedFrom(name, parents, seen));
  seen.clear();
  const roots = new Map<string, string>();
  for (const root of order.reverse()) for (const name of reachedFrom(root, children, seen)) roots.set(name, root);
  return keys.filter(([{ name }, { parent }]) => roots.get(name) === roots.get(parent));
}

/** `wanted`, or `wanted_2` and so on, whichever is not taken. */
export function freeName(wanted: string, isTaken: (name: string) => boolean): string {
  let name = wanted;
  for (let number = 2; isTaken(name); number++) name = `${wanted}_${number}`;
  return name;
}
