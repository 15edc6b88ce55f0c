import type { Field } from '@kn/data';
import {
  type CollectionEntry,
  type CollectionSchema,
  type Index,
  parseInteger,
  type ReferentialAction,
} from '@kn/data/driver';
import type { Names, Place } from '@kn/sql';
import { isInternal, recognize } from '@kn/sql';
import type { PostgresSession } from '../connection/session.js';
import * as queries from './catalog-queries.js';
import { parseDefault } from './defaults.js';
import { type CatalogType, fieldOfType } from './types.js';

export interface Relation extends Place {
  readonly oid: string;
  readonly kind: 'r' | 'p' | 'v' | 'm' | 'f';
}

interface Column {
  readonly name: string;
  readonly oid: string;
  readonly modifier: number;
  readonly spelling: string;
  readonly required: boolean;
  readonly generated: boolean;
  readonly identity: boolean;
  readonly fallback: string | null;
  readonly lastNumber: string | null;
}

interface CatalogKey extends Place {
  readonly name: string;
  readonly fields: string[];
  readonly parentFields: string[];
  readonly onDelete: string;
  readonly onUpdate: string;
}

const ACTIONS: Readonly<Record<string, ReferentialAction>> = {
  r: 'restrict',
  c: 'cascade',
  n: 'set null',
  d: 'set default',
};

export const RELATION_WORDS: Readonly<Record<Relation['kind'], string>> = {
  r: 'table',
  p: 'table',
  v: 'view',
  m: 'materialized view',
  f: 'foreign table',
};

export async function listRelations(session: PostgresSession, names: Names): Promise<CollectionEntry[]> {
  const relations = await session.objects<Relation>(queries.USER_RELATIONS);
  return relations
    .filter(({ namespace, table }) => !isInternal(table) && (!names.confined || namespace === names.home))
    .map((relation) => ({ name: names.nameOf(relation).name, view: RELATION_WORDS[relation.kind] !== 'table' }));
}

export async function findRelation(
  session: PostgresSession,
  names: Names,
  name: string,
): Promise<Relation | undefined> {
  if (name.includes('\0')) return undefined;
  for (const { namespace, table } of names.readings(name)) {
    const query = `${queries.RELATIONS} AND n.nspname = $1 AND c.relname = $2`;
    // The server would cut a long name to 63 bytes, and so find another table.
    const found = (await session.objects<Relation>(query, namespace, table)).find(
      (relation) => relation.table === table,
    );
    if (found) return found;
  }
  return undefined;
}

function fieldOf(column: Column, types: ReadonlyMap<string, CatalogType>): Field {
  const { name, oid, modifier, spelling, required, generated, identity, fallback, lastNumber } = column;
  const field = { ...fieldOfType(name, oid, modifier, spelling, types), ...(required && { required }) };
  if (generated) return { ...field, generated };
  if (field.type === 'integer' && (identity || fallback?.startsWith('nextval('))) {
    return { ...field, autoIncrement: true, lastNumber: lastNumber === null ? 0 : parseInteger(lastNumber) };
  }
  const parsed = fallback === null ? undefined : parseDefault(fallback, field);
  return parsed ? { ...field, default: parsed } : field;
}

export async function describeRelation(
  session: PostgresSession,
  names: Names,
  relation: Relation,
): Promise<CollectionSchema> {
  const read = <T>(query: string): Promise<T[]> => session.objects<T>(query, relation.oid);
  const types = new Map((await read<CatalogType>(queries.TYPES)).map((type) => [type.oid, type]));
  const fields = (await read<Column>(queries.COLUMNS)).map((column) => fieldOf(column, types));
  const base = { ...names.nameOf(relation), layout: 'native', fields } as const;
  const kind = RELATION_WORDS[relation.kind];
  if (kind !== 'table') return { ...base, key: [], readOnly: `it is a ${kind}`, detected: { kind } };
  const all = await read<Index & { primary: boolean; plain: boolean }>(queries.INDEXES);
  const key = all.find((index) => index.primary)?.fields.map(({ name }) => name) ?? [];
  const indexes = all
    .filter((index) => index.plain && !index.primary)
    .map(({ name, fields, unique }) => ({ name, fields, unique }));
  const foreignKeys = (await read<CatalogKey>(queries.FOREIGN_KEYS)).map((found) => ({
    name: found.name,
    fields: found.fields,
    parent: names.nameOf(found).name,
    parentFields: found.parentFields,
    onDelete: ACTIONS[found.onDelete] ?? 'no action',
    onUpdate: ACTIONS[found.onUpdate] ?? 'no action',
  }));
  const extras = [
    ...all.filter((index) => !index.plain).map(({ name }) => `index "${name}"`),
    ...(await read<{ what: string }>(queries.EXTRAS)).map(({ what }) => what),
  ];
  const inheritedBy = (await read<Place>(queries.CHILDREN)).map((child) => names.nameOf(child).name);
  return {
    ...recognize({ ...base, key, indexes, foreignKeys, extras }, (field) => field.native?.type === 'jsonb'),
    ...(inheritedBy.length > 0 && { inheritedBy }),
  };
}
