import type { Field } from '@kn/data';
import type { CollectionSchema } from '@kn/data/driver';
import { columnDefinitions, foreignKeyClause, nameList, quoteName } from '@kn/sql';
import { RULES } from './adapt.js';
import { BACKEND, isRowid } from './declared-types.js';
import { TABLE_OPTION, VIRTUAL_TABLE } from './extras.js';

const definitionsOf = ({ extraDetails = [] }: CollectionSchema, sort: string): string[] =>
  extraDetails.flatMap(({ kind, definition }) => (kind === sort ? (definition ?? []) : []));

/** The statement of an ordinary table for an adapted schema, with its key and foreign keys. */
export function createTable(schema: CollectionSchema): string {
  const numbered = schema.fields.find((field) => field.autoIncrement);
  // Only a column declared exactly INTEGER is numbered.
  const asRowid = (field: Field): Field =>
    field === numbered ? { ...field, native: { backend: BACKEND, type: 'INTEGER' } } : field;
  const suffix = (column: Field): string =>
    column.autoIncrement ? `PRIMARY KEY${column.lastNumber === undefined ? '' : ' AUTOINCREMENT'}` : '';
  const fields = schema.fields.filter((field) => !isRowid(field)).map(asRowid);
  const parts = [
    ...columnDefinitions({ ...schema, fields }, RULES, suffix),
    ...(schema.key.length > 0 && !numbered ? [`PRIMARY KEY (${nameList(schema.key)})`] : []),
    ...(schema.foreignKeys ?? []).map((key) => foreignKeyClause(key, quoteName(key.parent))),
  ];
  const options = definitionsOf(schema, TABLE_OPTION).join(', ');
  return `CREATE TABLE ${quoteName(schema.name)} (\n  ${parts.join(',\n  ')}\n)${options && ` ${options}`}`;
}

/** The statement of the virtual table that an adapted schema stands for, if it does. */
export function createVirtualTable(schema: CollectionSchema): string | undefined {
  const [using] = definitionsOf(schema, VIRTUAL_TABLE);
  return using && `CREATE VIRTUAL TABLE ${quoteName(schema.name)} ${using}`;
}
