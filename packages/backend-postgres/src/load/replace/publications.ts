import type { PostgresSession } from '../../connection/session.js';
import type { StoredTable } from './stored-table.js';

const PUBLISHED = `
  SELECT c.oid AS table, p.pubname AS name, p.pubinsert AS inserts, p.pubupdate AS updates, p.pubdelete AS deletes,
    p.pubtruncate AS truncates, to_jsonb(t) ->> 'rowfilter' IS NOT NULL AS filtered
  FROM pg_publication_tables t JOIN pg_publication p USING (pubname)
    JOIN pg_namespace n ON n.nspname = t.schemaname JOIN pg_class c ON c.relnamespace = n.oid AND c.relname = t.tablename`;

/** What one publication sends of one table. */
export interface Publication {
  /** The oid of the table under whose name the changes are sent. */
  readonly table: string;
  readonly name: string;
  readonly inserts: boolean;
  readonly updates: boolean;
  readonly deletes: boolean;
  readonly truncates: boolean;
  readonly filtered: boolean;
}

/** Reads all publications, and gives those that cover a table's rows. */
export async function publicationReader(session: PostgresSession): Promise<(table: StoredTable) => Publication[]> {
  const byTable = new Map<string, Publication[]>();
  for (const found of await session.objects<Publication>(PUBLISHED))
    byTable.set(found.table, [...(byTable.get(found.table) ?? []), found]);
  return ({ tree, ancestors }) => [...tree, ...ancestors].flatMap((oid) => byTable.get(oid) ?? []);
}

/** Whether subscribers follow when a table is emptied in that way and filled. They never hear of a truncated partition. */
export function reaches(way: 'truncate' | 'delete', table: StoredTable, publication: Publication): boolean {
  if (!publication.inserts) return false;
  return way === 'delete'
    ? publication.deletes && table.identity !== 'none'
    : publication.truncates && table.tree.includes(publication.table);
}
