import { type Field, MigrationError } from '@kn/data';
import { type CollectionSchema, type FieldDefault, type Notes, showValue, tryCast, valueOfCell } from '@kn/data/driver';

/** What one engine allows of a new table. */
export interface TableRules {
  /** The engine's name, for messages. */
  readonly engine: string;
  readonly maxColumns: number;
  /** Names that fold alike are one name to the engine. */
  fold(name: string): string;
  /** Why the engine would cut or refuse a name, as a clause; undefined if it is fine. */
  refuses(name: string, of: 'table' | 'column'): string | undefined;
  /** The column that holds a field's values: its type and bounds as the engine enforces them, and `native`. */
  column(field: Field, warn: (message: string) => void): Field;
  /** The SQL for a default on such a column, or undefined if it cannot be carried. */
  defaultSql(value: FieldDefault, column: Field): string | undefined;
  /** Whether the engine can number this column of this table. */
  numbers(column: Field, schema: CollectionSchema): boolean;
}

function checkNames(names: readonly string[], of: 'table' | 'column', where: string, rules: TableRules): void {
  const advice =
    of === 'table' ? 'Move it alone, to a target that ends in #another_name.' : 'Use --rename or --exclude.';
  const seen = new Map<string, string>();
  for (const name of names) {
    const problem = name.includes('\0') ? 'it holds U+0000' : rules.refuses(name, of);
    if (problem)
      throw new MigrationError(
        `${rules.engine} cannot take the ${of} name ${JSON.stringify(name)}${where}: ${problem}. ${advice}`,
      );
    const twin = seen.get(rules.fold(name));
    if (twin !== undefined) {
      throw new MigrationError(
        `${rules.engine} would merge the ${of}s "${twin}" and "${name}"${where}, since it ignores case. ${advice}`,
      );
    }
    seen.set(rules.fold(name), name);
  }
}

function carryDefault(field: Field, column: Field, rules: TableRules): FieldDefault | undefined {
  let carried = field.default;
  if (carried?.kind === 'constant') {
    const value = carried.value === null ? undefined : valueOfCell(tryCast(carried.value, column));
    carried = value === undefined ? undefined : { kind: 'constant', value };
  }
  const foreign = carried?.kind === 'expression' && field.native?.backend !== column.native?.backend;
  return carried && !foreign && rules.defaultSql(carried, column) !== undefined ? carried : undefined;
}

function showDefault(value: FieldDefault): string {
  return value.kind === 'constant' ? showValue(value.value) : value.kind === 'now' ? 'the current time' : value.sql;
}

function adaptField(field: Field, schema: CollectionSchema, rules: TableRules, notes: Notes): Field {
  const column = rules.column(field, (message) => notes.warn(schema.name, message));
  const carried = carryDefault(field, column, rules);
  const autoIncrement = field.autoIncrement && rules.numbers(column, schema);
  const leftOut = (kind: string, what: string): void =>
    notes.notCarried(schema.name, `${what} of column "${field.name}"`, { kind });
  if (field.default && !carried) leftOut('default', `the default (${showDefault(field.default)})`);
  if (field.autoIncrement && !autoIncrement) leftOut('numbering', 'the automatic numbering');
  if (field.generated) leftOut('formula', 'the formula');
  const required = field.required || schema.key.includes(field.name);
  return {
    ...column,
    required,
    default: carried,
    ...(autoIncrement ? { autoIncrement, lastNumber: field.lastNumber } : {}),
  };
}

/** The tables that new collections become. Throws if the engine would cut, refuse or merge a name. */
export function adaptTables(schemas: readonly CollectionSchema[], rules: TableRules, notes: Notes): CollectionSchema[] {
  const tableOf = ({ name, namespace }: CollectionSchema): string =>
    namespace === undefined ? name : name.slice(namespace.length + 1);
  for (const namespace of new Set(schemas.map((schema) => schema.namespace))) {
    checkNames(schemas.filter((schema) => schema.namespace === namespace).map(tableOf), 'table', '', rules);
  }
  return schemas.map((schema) => {
    const { name, namespace, layout, key, fields, indexes, foreignKeys } = schema;
    if (layout === 'document') return { name, namespace, layout, key, fields };
    if (fields.length === 0 || fields.length > rules.maxColumns) {
      throw new MigrationError(
        `"${name}" has ${fields.length} fields, and a ${rules.engine} table takes 1 to ${rules.maxColumns}. Use --select or --layout document.`,
      );
    }
    checkNames(
      fields.map((field) => field.name),
      'column',
      ` of "${name}"`,
      rules,
    );
    return {
      name,
      namespace,
      layout,
      key,
      indexes,
      foreignKeys,
      fields: fields.map((field) => adaptField(field, schema, rules, notes)),
    };
  });
}
