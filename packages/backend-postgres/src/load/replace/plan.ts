import { MigrationError } from '@kn/data';
import type { CollectionSchema, LoadRequest, Notes } from '@kn/data/driver';
import { type Names, qualify } from '@kn/sql';
import type { PostgresSession } from '../../connection/session.js';
import { foreignKeysOf, type StoredKey } from '../foreign-keys.js';
import { lockedBySource } from '../locks.js';
import { enabledTriggers, ON_DELETE, ON_INSERT, ON_TRUNCATE, type Suspension } from '../triggers.js';
import { checkColumns, columnLosses, type Dropped, planColumns } from './columns.js';
import { type DependentPlan, planDependents } from './dependents.js';
import { type Link, linkKeys, type Reshaped } from './keys.js';
import { type Publication, publicationReader, reaches } from './publications.js';
import { storedTables } from './stored-table.js';

/** How one stored table gets its new rows and columns. It stays the same table, and so keeps all that is not named here. */
export interface Replacement extends Reshaped, DependentPlan {
  readonly publications: readonly Publication[];
  readonly suspended: readonly Suspension[];
  /** The keys that it is an end of. */
  readonly links: Link<Replacement>[];
  /** The move's own source holds a share lock on it. */
  readonly read: boolean;
  /** Deleting is slower, but lets readers and plain foreign keys stay, and is what subscribers follow best. */
  emptiedBy: 'truncate' | 'delete';
}

export interface ReplacePlan {
  /** By collection name. A table that has gone meanwhile is not here, and is made anew. */
  readonly tables: ReadonlyMap<string, Replacement>;
  /** The foreign keys that are dropped while the rows change. Those that are not `lost` are then made again. */
  readonly released: readonly Link<Replacement>[];
}

const OTHER_WAY = 'use --mode upsert --delete-missing';

function refusal({ name }: CollectionSchema, reason: string, advice: string): MigrationError {
  return new MigrationError(`Cannot replace "${name}": ${reason}. ${advice}.`);
}

function chooseEmptying(replacement: Replacement, held: ReadonlySet<string>): Replacement['emptiedBy'] {
  const { schema, table, publications, links, read } = replacement;
  const incoming = links.filter(({ parents }) => parents.includes(replacement)).map(({ key }) => key);
  const pinned = incoming.some(({ child }) => child.oid !== table.oid && (!child.owned || held.has(child.oid)));
  const missedBy = (way: Replacement['emptiedBy']): Publication | undefined =>
    publications.find((publication) => !reaches(way, table, publication));
  const truncates = table.canTruncate && !read && !pinned && !missedBy('truncate');
  const deletes = table.canDelete && !missedBy('delete');
  // A subscriber refuses to truncate a table that a key of its own refers to, but without an index it deletes slowly.
  const followed = publications.length > 0 && !publications.some(({ filtered }) => filtered);
  if (deletes && (!truncates || (followed && (table.identity === 'index' || incoming.length > 0)))) return 'delete';
  if (truncates) return 'truncate';
  const missed = table.canDelete ? missedBy('delete') : missedBy('truncate');
  if (!missed) throw refusal(schema, 'this role may not delete its rows', 'Grant it DELETE, or connect as the owner');
  throw refusal(
    schema,
    `subscribers to publication "${missed.name}" would not end with its new rows`,
    'Publish inserts and deletes and give the table a replica identity, or take it out of the publication',
  );
}

/** A key with no action is checked when a statement ends, so it can stay if one statement deletes and inserts. */
function isReleased({ key, children, parents, lost }: Link<Replacement>): boolean {
  if (lost) return true;
  // A key that is NOT VALID would bind the new rows, though it did not bind the old.
  if (!key.validated && key.child.owned && children.length > 0) return true;
  const stays = (parent: Replacement): boolean => {
    const selfOnly = children.every((child) => child === parent);
    if (parent.emptiedBy === 'truncate') return !key.child.owned && key.child.oid === parent.table.oid;
    return key.onDelete === 'a' && !parent.plan.reshaped && selfOnly;
  };
  return !parents.every(stays);
}

function checkRights({ schema, table, plan, suspended, read }: Replacement): void {
  if (table.hasForeignPartition)
    throw refusal(schema, 'one of its partitions is a foreign table', `Replace the others one by one, or ${OTHER_WAY}`);
  if (!table.canInsert)
    throw refusal(schema, 'this role may not insert into it', 'Grant it INSERT, or connect as the owner');
  if (!table.canStage)
    throw refusal(
      schema,
      'this role may not create the staging table in its schema',
      `Grant it CREATE there, or ${OTHER_WAY}`,
    );
  const altering = (of: readonly Suspension[]): string | false | undefined =>
    (plan.reshaped && 'change its columns') ||
    (table.secured && 'set its row security aside') ||
    (of[0] && `keep ${of[0].kind} "${of[0].name}" from firing`);
  const owning = !table.owned && altering(suspended);
  if (owning) throw refusal(schema, `only its owner can ${owning}`, `Connect as the owner, or ${OTHER_WAY}`);
  const locking = read && altering(suspended.filter(({ kind }) => kind === 'rule'));
  if (locking)
    throw refusal(
      schema,
      `kn cannot ${locking} while the source reads it`,
      'Move the source to a file first, and replace from that',
    );
}

function checkRelease({ key, children, parents }: Link<Replacement>, held: ReadonlySet<string>): void {
  const { schema } = (parents[0] ?? children[0]) as Replacement;
  const what = `foreign key "${key.name}" of ${key.child.name} must be set aside meanwhile`;
  if (!key.child.owned)
    throw refusal(schema, `${what}, which only that table's owner can do`, `Connect as the owner, or ${OTHER_WAY}`);
  const read = [key.child, key.parent].find(({ oid }) => held.has(oid));
  if (read)
    throw refusal(
      schema,
      `${what}, but the source reads ${read.name}`,
      'Move the source to a file first, and replace from that',
    );
}

/** Without these columns, the server would refuse every update and delete of a published table. */
function checkIdentity({ schema, plan, publications }: Replacement): void {
  const column = plan.dropped.find(({ identifies }) => identifies);
  const publication = publications.find(({ updates, deletes }) => updates || deletes);
  if (!column || !publication) return;
  throw refusal(
    schema,
    `the source lacks column "${column.name}", by which subscribers to publication "${publication.name}" find rows`,
    'Give the source that column, or set REPLICA IDENTITY FULL on the table',
  );
}

const keyLoss = ({ name }: StoredKey): Dropped => ({ kind: 'foreign key', what: `foreign key "${name}"`, rule: true });

/** Works out from the catalog how the tables of a load are replaced, and refuses what would harm them. It writes nothing. */
export async function planReplace(
  session: PostgresSession,
  names: Names,
  requests: readonly LoadRequest[],
): Promise<ReplacePlan> {
  const schemas = requests.filter(({ action }) => action === 'replace').map(({ schema }) => schema);
  if (schemas.length === 0) return { tables: new Map(), released: [] };
  const stored = await storedTables(
    session,
    schemas.map((schema) => names.placeOf(schema)),
  );
  const publicationsOf = await publicationReader(session);
  const held = await lockedBySource(session);
  const replacements: Replacement[] = [];
  for (const schema of schemas) {
    const table = stored.get(qualify(names.placeOf(schema)));
    if (!table) continue;
    const plan = planColumns(schema, table);
    checkColumns(schema, table, plan);
    const { losses, remade } = await planDependents(session, schema, table, plan);
    replacements.push({
      schema,
      table,
      plan,
      losses: [...losses, ...columnLosses(plan)],
      remade,
      publications: publicationsOf(table),
      suspended: await enabledTriggers(session, table.name, ON_INSERT | ON_DELETE | ON_TRUNCATE),
      links: [],
      read: table.tree.some((oid) => held.has(oid)),
      emptiedBy: 'truncate',
    });
  }
  const oids = replacements.flatMap(({ table }) => [...table.tree, ...table.ancestors]);
  const links = linkKeys(await foreignKeysOf(session, oids), replacements);
  for (const link of links) {
    for (const end of new Set([...link.children, ...link.parents])) end.links.push(link);
    if (link.lost) link.children[0]?.losses.push(keyLoss(link.key));
  }
  for (const replacement of replacements) {
    checkRights(replacement);
    checkIdentity(replacement);
    replacement.emptiedBy = chooseEmptying(replacement, held);
  }
  const released = links.filter(isReleased);
  for (const link of released) checkRelease(link, held);
  return { tables: new Map(replacements.map((replacement) => [replacement.schema.name, replacement])), released };
}

/** The server does not know which columns a function's body uses. */
const TRIGGERS_NAMING = `
  SELECT DISTINCT tgname AS trigger, name AS column FROM pg_trigger t JOIN pg_proc p ON p.oid = t.tgfoid, unnest($2::text[]) name
  WHERE tgrelid = ANY ($1::oid[]) AND NOT tgisinternal
    AND (strpos(lower(replace(prosrc, '"', '')), '.' || lower(name)) > 0 OR position(convert_to(name, 'UTF8') IN tgargs) > 0)`;

/** Tells what each table loses. */
export async function reportReplace(session: PostgresSession, { tables }: ReplacePlan, notes: Notes): Promise<void> {
  for (const [name, { table, plan, losses, publications }] of tables) {
    for (const { what, kind, rule } of losses) notes.notCarried(name, what, { kind, rule, dropped: true });
    const dropped = plan.dropped.map((column) => column.name);
    type Use = { trigger: string; column: string };
    for (const { trigger, column } of dropped.length > 0
      ? await session.objects<Use>(TRIGGERS_NAMING, table.tree, dropped)
      : [])
      notes.warn(
        name,
        `Trigger "${trigger}" seems to use column "${column}", which is dropped. Check that it suits the new table.`,
      );
    const changed = plan.columns.filter(({ change }) => change !== 'kept').map(({ field }) => `"${field.name}"`);
    for (const publication of changed.length > 0 ? publications : [])
      notes.warn(
        name,
        `Subscribers to publication "${publication.name}" wait until their tables can take the new values of ${changed.join(', ')}.`,
      );
  }
}
