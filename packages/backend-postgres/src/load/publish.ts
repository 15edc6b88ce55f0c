import { ConcurrencyError, MigrationError } from '@kn/data';
import type { CollectionSchema, ForeignKey, LoadRequest } from '@kn/data/driver';
import { type Place, qualify, quoteName } from '@kn/sql';
import { stateOf } from '../connection/errors.js';
import { findRelation } from '../schema/catalog.js';
import { advanceNumbering } from '../schema/new-tables.js';
import { addForeignKey, addIndex, addPrimaryKey, type Receiver } from './constraints.js';
import { lockedBySource, lockTables } from './locks.js';
import { addsConstraint, completeTable, hasForeignKey } from './replace/additions.js';
import { planReplace, type Replacement, type ReplacePlan } from './replace/plan.js';
import { locksOf, replaceRows, unforcePolicies } from './replace/refill.js';
import { stagingOf, type Writer } from './sinks.js';

export function nameTaken({ session }: Writer, { name }: CollectionSchema, cause?: unknown): MigrationError {
  return new MigrationError(
    `Someone else has created "${name}" in ${session.location} during this move, and it is left as it is. Choose another name, or run the move again with --restart and a --mode for a stored table.`,
    { cause },
  );
}

const receiverOf = ({ session, names, notes }: Writer, schema: CollectionSchema): Receiver => ({
  session,
  schema,
  place: names.placeOf(schema),
  notes,
});

const UNLOGGED = "SELECT FROM pg_class WHERE oid = $1::regclass AND relpersistence = 'u'";

/** Turns staging tables into new ones. Tables get their names first, then keys, so that no index takes either's. */
async function finishNew(writer: Writer, schemas: readonly CollectionSchema[]): Promise<void> {
  const { session, names } = writer;
  for (const schema of schemas) {
    const staging = qualify(stagingOf(writer, schema));
    if ((await session.query(UNLOGGED, [staging])).rows.length > 0)
      await session.query(`ALTER TABLE ${staging} SET LOGGED`);
    await session
      .query(`ALTER TABLE ${staging} RENAME TO ${quoteName(names.placeOf(schema).table)}`)
      .catch((error: unknown) => {
        throw ['42P07', '42710', '23505'].includes(stateOf(error) ?? '') ? nameTaken(writer, schema, error) : error;
      });
  }
  for (const schema of schemas) await addPrimaryKey(receiverOf(writer, schema));
  for (const schema of schemas)
    for (const index of schema.indexes ?? []) await addIndex(receiverOf(writer, schema), index);
  for (const schema of schemas) await advanceNumbering(session, schema, names.placeOf(schema));
}

interface NewKey {
  readonly schema: CollectionSchema;
  readonly key: ForeignKey;
  readonly parent: Place & { readonly oid?: string };
}

async function newKeys(
  { session, names }: Writer,
  schemas: readonly CollectionSchema[],
  { tables }: ReplacePlan,
): Promise<NewKey[]> {
  const keys: NewKey[] = [];
  for (const schema of schemas) {
    const replacement = tables.get(schema.name);
    for (const key of schema.foreignKeys ?? []) {
      const found = await findRelation(session, names, key.parent);
      if (replacement && hasForeignKey(replacement, key, found?.oid)) continue;
      keys.push({ schema, key, parent: found ?? names.placeOf({ name: key.parent }) });
    }
  }
  return keys;
}

/** What the user was told would happen to a table. */
function outline({ table, plan, losses }: Replacement): string {
  const columns = plan.columns.map(({ change, type }) => [change, type]);
  return JSON.stringify([table.oid, columns, plan.dropped.map(({ name }) => name), losses.map(({ what }) => what)]);
}

/** Plans again, and refuses to drop what someone has added since the load began. */
async function replan(
  { session, names }: Writer,
  requests: readonly LoadRequest[],
  before: ReplacePlan,
): Promise<ReplacePlan> {
  const planned = requests.filter(({ schema }) => before.tables.has(schema.name));
  const plan = await planReplace(session, names, planned);
  for (const [name, replacement] of before.tables) {
    const now = plan.tables.get(name);
    if (now && outline(now) === outline(replacement)) continue;
    throw new ConcurrencyError(
      `Someone else has altered "${name}" during this move, so nothing was replaced. Run the move again.`,
    );
  }
  return plan;
}

/** Gives filled staging tables' rows to new and replaced tables. Stored tables are locked last, and all together. */
export async function publish(writer: Writer, requests: readonly LoadRequest[], begun: ReplacePlan): Promise<void> {
  const { session } = writer;
  const schemas = requests.filter(({ action }) => action !== 'extend').map(({ schema }) => schema);
  await finishNew(
    writer,
    schemas.filter(({ name }) => !begun.tables.has(name)),
  );
  const keys = await newKeys(writer, schemas, begun);
  // A source may lock a table only when it gets to read it.
  const sourceLocks = begun.tables.size > 0 && (await lockedBySource(session)).size > 0;
  const expected = sourceLocks ? await replan(writer, requests, begun) : begun;
  const locks = locksOf(expected);
  const constrained = [...expected.tables.values()].filter(addsConstraint).map(({ table }) => table.oid);
  await lockTables(session, {
    ...locks,
    'ACCESS EXCLUSIVE': [...locks['ACCESS EXCLUSIVE'], ...constrained],
    'SHARE ROW EXCLUSIVE': keys.flatMap(({ parent }) => parent.oid ?? []),
  });
  const plan = await replan(writer, requests, begun);
  const forcePolicies = await unforcePolicies(session, plan);
  await replaceRows(session, plan, ({ schema }) => qualify(stagingOf(writer, schema)));
  for (const replacement of plan.tables.values())
    await completeTable(receiverOf(writer, replacement.schema), replacement);
  for (const { schema, key, parent } of keys) await addForeignKey(receiverOf(writer, schema), key, parent);
  await forcePolicies();
}
