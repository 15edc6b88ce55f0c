import type { Field } from '@kn/data';
import type { CollectionSchema, NativeType, Notes } from '@kn/data/driver';
import { adaptTables, type Names, type TableRules } from '@kn/sql';
import type { PostgresSession } from '../connection/session.js';
import { holdsMoney, MONEY_FORMAT, type MoneyFormat, withMoneyFormat } from '../values/own-forms.js';
import { RULES } from './new-tables.js';
import { BACKEND, standardColumn } from './types.js';
import { enumOf, typeDefinition } from './user-types.js';

/** A type's name as `format_type` spells it. Nothing else is written into DDL. */
const TYPE_NAME = /^(?:[\w .]|"(?:[^"]|"")+"|\([\w, -]+\)|\[\])+$/;

/** Those of the types `$1` that exist. */
const STORED_TYPES = `
  SELECT name, CASE WHEN t.typtype = 'e' THEN ARRAY(SELECT enumlabel FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder) END AS labels
  FROM unnest($1::text[]) name JOIN pg_type t ON t.oid = to_regtype(name)`;

/** By name: an enum's labels, or null for another type. */
type StoredTypes = ReadonlyMap<string, readonly string[] | null>;

const isOwn = (field: Field): field is Field & { native: NativeType } => field.native?.backend === BACKEND;

async function storedTypes(session: PostgresSession, fields: readonly Field[]): Promise<StoredTypes> {
  const spellings = new Set(fields.filter(isOwn).flatMap((field) => [field.native.type, enumOf(field)?.type ?? '']));
  const wanted = [...spellings].filter((spelling) => TYPE_NAME.test(spelling));
  const found =
    wanted.length > 0 ? await session.objects<{ name: string; labels: string[] | null }>(STORED_TYPES, wanted) : [];
  return new Map(found.map(({ name, labels }) => [name, labels]));
}

/** A column keeps its type if this server has it, or if it is an enum, which can be made. */
function keepsType(field: Field & { native: NativeType }, stored: StoredTypes): boolean {
  const { type } = field.native;
  const own = enumOf(field)?.type;
  const isEnum = own !== undefined && (type === own || type === `${own}[]`);
  return isEnum ? TYPE_NAME.test(type) && stored.get(own) !== null : stored.has(type);
}

/** The definitions of a table's types that the target has or will have. An enum that differs there is warned of. */
function carriedTypes({ name, fields }: CollectionSchema, stored: StoredTypes, notes: Notes): string[] {
  return fields.filter(isOwn).flatMap((field) => {
    if (!keepsType(field, stored)) return [];
    const own = enumOf(field);
    const [wanted, found] = [own?.labels, own && stored.get(own.type)].map(
      (labels) => labels && JSON.stringify(labels),
    );
    if (!found || found === wanted) return typeDefinition(field);
    notes.warn(
      name,
      `The target's type ${own?.type} has the labels ${found}, and the source's ${wanted}. Field "${field.name}" gets the target's, so a row with another label is rejected. ALTER TYPE can add labels.`,
    );
    return [];
  });
}

/** What new tables become here. Its extras are those of the source that are carried. */
export async function adaptSchemas(
  session: PostgresSession,
  names: Names,
  schemas: readonly CollectionSchema[],
  notes: Notes,
): Promise<CollectionSchema[]> {
  const all = schemas.flatMap((schema) => schema.fields);
  const stored = await storedTypes(session, all);
  const [found] = all.some(holdsMoney)
    ? await session.objects<{ money: MoneyFormat }>(`SELECT ${MONEY_FORMAT} AS money`)
    : [];
  const column: TableRules['column'] = (field, warn) => {
    if (!isOwn(field)) return standardColumn(field);
    const { name, type, bits, precision, scale, length, padded, native } = field;
    const kept = { name, type, bits, precision, scale, length, padded, native };
    if (keepsType(field, stored)) return found ? withMoneyFormat(kept, found.money) : kept;
    warn(
      `The target has no type ${native.type}, so field "${name}" is stored as ${type === 'json' ? 'JSON' : 'exact text'}.`,
    );
    return standardColumn(field);
  };
  const placed = schemas.map((schema) => ({ ...schema, namespace: undefined, ...names.forNew(schema) }));
  return adaptTables(placed, { ...RULES, column }, notes).map((table, at) => {
    const source = placed[at] as CollectionSchema;
    if (table.layout === 'document') return table;
    // A default that is carried keeps its source's spelling.
    const fields = table.fields.map((field, position) => {
      const fallback = source.fields[position]?.default;
      return field.default && fallback ? { ...field, default: { ...fallback, ...field.default } } : field;
    });
    const types = carriedTypes(source, stored, notes);
    const extraDetails =
      source.extraDetails?.filter(({ kind, definition = '' }) => kind === 'type' && types.includes(definition)) ?? [];
    return { ...table, fields, ...(extraDetails.length > 0 && { extraDetails }) };
  });
}
