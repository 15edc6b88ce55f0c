import type { Extra, ForeignKey, Index, ReferentialAction } from '@kn/data/driver';
import { isInternal, type Names } from '@kn/sql';
import type { CatalogConstraint, CatalogIndex, CatalogParent, CatalogTable, ColumnName } from './catalog-rows.js';
import { keyName, objectName } from './object-names.js';
import { settingExtras } from './settings.js';

// An index or a constraint is carried whole only if the server's definition of it is the very one that the model's
// would have. So an option that kn has never heard of is listed too.

/** A table's indexes and constraints: those that the model holds, and the rest. */
export interface Keys {
  key: readonly string[];
  readonly indexes: Index[];
  readonly foreignKeys: ForeignKey[];
  readonly extras: Extra[];
}

const ACTIONS: Readonly<Record<string, ReferentialAction>> = {
  r: 'restrict',
  c: 'cascade',
  n: 'set null',
  d: 'set default',
};

const CONSTRAINT_KINDS: Readonly<Record<string, string>> = {
  c: 'check constraint',
  f: 'foreign key',
  n: 'NOT NULL constraint',
  p: 'primary key',
  u: 'unique constraint',
  x: 'exclusion constraint',
};

const DEFERRAL = / DEFERRABLE(?: INITIALLY DEFERRED)?(?=(?: NOT VALID)?$)/;

const kindOf = ({ type }: CatalogConstraint): string => CONSTRAINT_KINDS[type] ?? 'constraint';
const titleOf = (constraint: CatalogConstraint): string => `${kindOf(constraint)} "${constraint.name}"`;
const quotedList = (columns: readonly ColumnName[]): string => columns.map(({ quoted }) => quoted).join(', ');

function columnsOf({ columns }: CatalogTable, numbers: readonly number[] | null): ColumnName[] {
  return (numbers ?? []).flatMap((number) => columns.find((column) => column.number === number) ?? []);
}

export function constraintOf({ constraints }: CatalogTable, index: CatalogIndex): CatalogConstraint | undefined {
  return constraints.find((constraint) => constraint.index === index.oid && constraint.type !== 'f');
}

export function wholeConstraint(constraint: CatalogConstraint): Extra {
  return { kind: kindOf(constraint), what: titleOf(constraint), rule: true, definition: constraint.definition };
}

export function wholeIndex({ name, unique, definition }: CatalogIndex): Extra {
  const kind = unique ? 'unique index' : 'index';
  return { kind, what: `${kind} "${name}"`, definition, ...(unique && { rule: true }) };
}

/** What a constraint that the model holds has beyond its `usual` definition. */
function constraintOptions(constraint: CatalogConstraint, usual: string): Extra[] {
  const { name, definition, settings } = constraint;
  const extras = settingExtras(settings, titleOf(constraint));
  if (DEFERRAL.test(definition))
    extras.push({ kind: 'deferral', what: `the deferral of constraint "${name}"`, rule: true, definition });
  if (definition.replace(DEFERRAL, '') !== usual)
    extras.push({ ...wholeConstraint(constraint), what: `the options of ${titleOf(constraint)}` });
  return extras;
}

function addIndex(keys: Keys, table: CatalogTable, index: CatalogIndex): void {
  const { name, unique, primary, options, definition } = index;
  const constraint = constraintOf(table, index);
  if (!index.valid || !(index.plain || primary)) {
    keys.extras.push(constraint ? wholeConstraint(constraint) : wholeIndex(index));
    return;
  }
  const columns = columnsOf(table, index.columns.slice(0, options.length));
  const isDescending = (at: number): boolean => ((options[at] ?? 0) & 1) === 1;
  const fields = columns.map((column, at) => ({ name: column.name, descending: isDescending(at) }));
  if (primary) keys.key = fields.map((field) => field.name);
  else keys.indexes.push({ name, fields, unique, ...(unique && !constraint && { constraint: false }) });
  const whole = constraint ? wholeConstraint(constraint) : wholeIndex(index);
  const usual = columns.map(({ quoted }, at) => `${quoted}${isDescending(at) ? ' DESC' : ''}`).join(', ');
  const own = constraint ? constraintOptions(constraint, `${primary ? 'PRIMARY KEY' : 'UNIQUE'} (${usual})`) : [];
  const what = `the options of ${whole.what}`;
  if (!definition.endsWith(` USING btree (${usual})`) && !own.some((extra) => extra.what === what))
    own.push({ ...whole, what, definition });
  if (primary && name !== keyName(table.table)) own.push({ kind: 'name', what: `the name of ${whole.what}` });
  keys.extras.push(...own, ...settingExtras(index.settings, `index "${name}"`));
}

function addForeignKey(keys: Keys, table: CatalogTable, constraint: CatalogConstraint, names: Names): void {
  const { name, definition } = constraint;
  const parent = constraint.parent as CatalogParent;
  const columns = columnsOf(table, constraint.columns);
  const parentColumns = parent.numbers.map((number) => parent.columns[number] as ColumnName);
  const head = `FOREIGN KEY (${quotedList(columns)}) REFERENCES ${parent.spelling}(${quotedList(parentColumns)})`;
  // As a plain foreign key, one over a period or one that is not enforced would refuse rows that it now lets in.
  if (constraint.inherited || !definition.startsWith(head) || / NOT ENFORCED(?: NOT VALID)?$/.test(definition)) {
    keys.extras.push(wholeConstraint(constraint));
    return;
  }
  // An action that clears only some of the columns must not become one that clears them all.
  const partial = / ON DELETE SET \w+ \(/.test(definition.slice(head.length));
  const onDelete = (partial ? undefined : ACTIONS[parent.onDelete]) ?? 'no action';
  const onUpdate = ACTIONS[parent.onUpdate] ?? 'no action';
  keys.foreignKeys.push({
    name,
    fields: columns.map((column) => column.name),
    parent: names.nameOf(parent).name,
    parentFields: parentColumns.map((column) => column.name),
    onDelete,
    onUpdate,
  });
  const clause = (event: string, action: ReferentialAction): string =>
    action === 'no action' ? '' : ` ON ${event} ${action.toUpperCase()}`;
  keys.extras.push(...constraintOptions(constraint, head + clause('UPDATE', onUpdate) + clause('DELETE', onDelete)));
}

/** From version 18, NOT NULL is a constraint with a name. */
function notNullExtras(table: CatalogTable, constraint: CatalogConstraint): Extra[] {
  const [column] = columnsOf(table, constraint.columns);
  if (!column || !constraint.validated) return [wholeConstraint(constraint)];
  const extras = constraintOptions(constraint, `NOT NULL ${column.quoted}`);
  if (constraint.name !== objectName(table.table, column.name, 'not_null') && !isInternal(constraint.name))
    extras.push({ kind: 'name', what: `the name of ${titleOf(constraint)} of column "${column.name}"` });
  return extras;
}

export function keysOf(table: CatalogTable, names: Names): Keys {
  const keys: Keys = { key: [], indexes: [], foreignKeys: [], extras: [] };
  for (const index of table.indexes) addIndex(keys, table, index);
  const indexed = new Set(table.indexes.map((index) => constraintOf(table, index)));
  for (const constraint of table.constraints.filter((one) => !indexed.has(one))) {
    if (constraint.type === 'f') addForeignKey(keys, table, constraint, names);
    else
      keys.extras.push(...(constraint.type === 'n' ? notNullExtras(table, constraint) : [wholeConstraint(constraint)]));
  }
  return keys;
}
