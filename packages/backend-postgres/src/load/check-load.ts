import type { LoadRequest, Notes } from '@kn/data/driver';
import type { Names } from '@kn/sql';
import type { PostgresSession } from '../connection/session.js';
import { checkLockRoom } from './locks.js';
import { planReplace, type ReplacePlan, reportReplace } from './replace/plan.js';

/** Dropping a staging table locks it, its two types, and its TOAST table with that one's index. */
const STAGING_LOCKS = 5;

/** Dropping a foreign key locks it and its four triggers. */
const KEY_LOCKS = 5;

/** About how many objects the transaction that publishes a load has locked by its end. */
function locksNeeded(requests: readonly LoadRequest[], { tables, released }: ReplacePlan): number {
  let locks = released.length * KEY_LOCKS;
  for (const { schema } of requests) {
    const stored = tables.get(schema.name)?.table;
    const numbered = schema.fields.filter(({ autoIncrement }) => autoIncrement).length;
    const indexes = Math.min(1, schema.key.length) + (schema.indexes?.length ?? 0);
    locks +=
      numbered +
      (stored ? stored.relations + STAGING_LOCKS + stored.indexes.filter(({ unique }) => unique).length : 1 + indexes);
  }
  return locks;
}

/** Refuses a load that cannot work or would do harm, and names what the replaced tables would lose. */
export async function planLoad(
  session: PostgresSession,
  names: Names,
  requests: readonly LoadRequest[],
  notes: Notes,
): Promise<ReplacePlan> {
  const plan = await planReplace(session, names, requests);
  const published = requests.filter(({ action }) => action !== 'extend');
  await checkLockRoom(session, locksNeeded(published, plan), published.length);
  await reportReplace(session, plan, notes);
  return plan;
}

export async function checkLoad(
  session: PostgresSession,
  names: Names,
  requests: readonly LoadRequest[],
  notes: Notes,
): Promise<void> {
  if (requests.some(({ action }) => action !== 'extend'))
    await session.transaction((inner) => planLoad(inner, names, requests, notes));
}
