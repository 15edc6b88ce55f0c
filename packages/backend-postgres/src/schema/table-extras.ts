import type { Field } from '@kn/data';
import type { Extra } from '@kn/data/driver';
import type { Names } from '@kn/sql';
import type { CatalogColumn, CatalogTable } from './catalog-rows.js';
import { isNullDefault } from './defaults.js';
import { constraintOf, wholeConstraint, wholeIndex } from './keys.js';
import { type Positions, positionExtras, sequenceExtras } from './sequences.js';
import { settingExtras } from './settings.js';
import { type CatalogType, isBuiltIn } from './types.js';
import { typeExtra } from './user-types.js';

/** What describing a table takes beside its own row. */
export interface Surroundings {
  readonly names: Names;
  readonly types: ReadonlyMap<string, CatalogType>;
  /** By oid. It has every partition of the table, at any depth. */
  readonly tables: ReadonlyMap<string, CatalogTable>;
  readonly positions: Positions;
}

/** By the server's word for a kind of object. One that is not here goes by that word, and counts as no rule. */
const DEPENDENTS: Readonly<Record<string, Pick<Extra, 'kind' | 'rule'> & { words?: string }>> = {
  trigger: { kind: 'trigger', rule: true },
  rule: { kind: 'rewrite rule', words: 'rule', rule: true },
  policy: { kind: 'policy', words: 'row security policy', rule: true },
  'publication relation': { kind: 'publication', words: 'its place in publication' },
};

function dependentExtras({ dependents }: CatalogTable): Extra[] {
  return dependents.map(({ type, name, definition }) => {
    const { words = type, ...sort } = DEPENDENTS[type] ?? { kind: type };
    return { ...sort, what: `${words} "${name}"`, ...(definition !== null && { definition }) };
  });
}

function columnExtras(table: CatalogTable, column: CatalogColumn, field: Field, around: Surroundings): Extra[] {
  const object = `column "${column.name}"`;
  const extras = [...settingExtras(column.settings, object), ...sequenceExtras(table, column)];
  if (!isBuiltIn(column.oid, around.types)) extras.push(typeExtra(field));
  if (field.autoIncrement) extras.push(...positionExtras(table, column, around.positions));
  if (around.types.get(column.oid)?.base)
    extras.push({ kind: 'domain', what: `the domain of ${object}`, rule: true, definition: column.spelling });
  if (isNullDefault(column.fallback)) extras.push({ kind: 'default', what: `the default (NULL) of ${object}` });
  return extras;
}

/** What stands on a partition's column and not on its parent's. */
function partitionColumnExtras(partition: CatalogTable, column: CatalogColumn, parent: CatalogTable): Extra[] {
  const { name, fallback, required } = column;
  const above = parent.columns.find((other) => other.name === name);
  const own = Object.entries(column.settings).filter(([key, value]) => String(above?.settings[key]) !== String(value));
  const extras = settingExtras(Object.fromEntries(own), `column "${name}"`);
  if (fallback !== null && fallback !== above?.fallback)
    extras.push({ kind: 'default', what: `the default of column "${name}"`, definition: fallback });
  if (required && !above?.required)
    extras.push({ kind: 'NOT NULL constraint', what: `NOT NULL on column "${name}"`, rule: true });
  const sequences = partition.sequences.filter(({ link }) => link !== 'default');
  return [...extras, ...sequenceExtras({ ...partition, sequences }, column)];
}

/** A partitioned table's rows arrive in one table, so each partition is lost with all that stands only on it. */
function partitionExtras(parent: CatalogTable, around: Surroundings): Extra[] {
  return parent.children.flatMap(({ oid }) => {
    const partition = around.tables.get(oid);
    if (!partition?.partition) return [];
    const object = `partition "${around.names.nameOf(partition).name}"`;
    const parts = [
      ...partition.columns.flatMap((column) => partitionColumnExtras(partition, column, parent)),
      ...partition.constraints.filter(({ inherited, type }) => !inherited && type !== 'n').map(wholeConstraint),
      ...partition.indexes.filter((index) => !index.inherited && !constraintOf(partition, index)).map(wholeIndex),
      ...dependentExtras(partition),
    ];
    return [
      { kind: 'partition', what: object, definition: partition.bound ?? '' },
      ...settingExtras(partition.settings, object),
      ...parts.map((part) => ({ ...part, what: `${part.what} of ${object}` })),
      ...partitionExtras(partition, around),
    ];
  });
}

/** All that a table has beyond the model, but for its indexes and constraints. `fields` are those of its columns. */
export function tableExtras(table: CatalogTable, fields: readonly Field[], around: Surroundings): Extra[] {
  const extras = [
    ...dependentExtras(table),
    ...settingExtras(table.settings, `table "${around.names.nameOf(table).name}"`),
    ...table.columns.flatMap((column, at) => columnExtras(table, column, fields[at] as Field, around)),
  ];
  for (const parent of table.parents) {
    const { name } = around.names.nameOf(parent);
    extras.push(
      table.partition
        ? {
            kind: 'partition',
            what: `its place as a partition of "${name}"`,
            rule: true,
            definition: table.bound ?? '',
          }
        : { kind: 'inheritance', what: `its inheritance from "${name}"` },
    );
  }
  for (const child of table.children.filter(({ partition }) => !partition))
    extras.push({ kind: 'inheritance', what: `its inheritance by "${around.names.nameOf(child).name}"` });
  if (table.partitionKey !== null)
    extras.push({ kind: 'partition', what: 'its partitioning', definition: table.partitionKey });
  return extras.concat(partitionExtras(table, around));
}
