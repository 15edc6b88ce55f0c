import type { CollectionEntry } from '@kn/data/driver';
import { isInternal, type Names } from '@kn/sql';
import type { PostgresSession } from '../connection/session.js';
import { RELATIONS, USER_RELATIONS } from './catalog-queries.js';
import type { Relation } from './catalog-rows.js';

export interface ListedRelation extends Relation {
  /** The role may name it in `LOCK TABLE`, which privileges on its columns do not allow. */
  readonly lockable: boolean;
  readonly unreadable: string | null;
}

export const RELATION_WORDS: Readonly<Record<Relation['kind'], string>> = {
  r: 'table',
  p: 'table',
  v: 'view',
  m: 'materialized view',
  f: 'foreign table',
};

export const isTable = ({ kind }: Relation): boolean => RELATION_WORDS[kind] === 'table';

export async function userRelations(session: PostgresSession, names: Names): Promise<ListedRelation[]> {
  const relations = await session.objects<ListedRelation>(USER_RELATIONS, names.confined ? names.home : null);
  return relations.filter(({ table }) => !isInternal(table));
}

export async function listRelations(session: PostgresSession, names: Names): Promise<CollectionEntry[]> {
  return (await userRelations(session, names)).map((relation) => ({
    name: names.nameOf(relation).name,
    view: !isTable(relation),
    ...(relation.unreadable !== null && { unreadable: relation.unreadable }),
  }));
}

export async function findRelation(
  session: PostgresSession,
  names: Names,
  name: string,
): Promise<Relation | undefined> {
  if (name.includes('\0')) return undefined;
  const readings = names.readings(name);
  const query = `${RELATIONS} AND n.nspname = ANY ($1::name[]) AND c.relname = ANY ($2::name[])`;
  const namespaces = readings.map(({ namespace }) => namespace);
  const tables = readings.map(({ table }) => table);
  const found = await session.objects<Relation>(query, namespaces, tables);
  // The server cuts a long name to 63 bytes, and so may find another table.
  return readings.flatMap((place) =>
    found.filter((one) => one.namespace === place.namespace && one.table === place.table),
  )[0];
}
