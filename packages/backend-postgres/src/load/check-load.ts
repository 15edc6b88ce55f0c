import type { LoadRequest, Notes } from '@kn/data/driver';
import type { Names } from '@kn/sql';
import type { PostgresSession } from '../connection/session.js';
import { checkLockRoom, type LockCount } from './locks.js';
import { planReplace, type ReplacePlan, reportReplace } from './replace/plan.js';
import { LOADING } from './settings.js';

/** Dropping a staging table locks it, its two types, and its TOAST table with that one's index. */
const STAGING_LOCKS = 5;

/** Dropping a foreign key locks its four triggers, and making it again gives it another oid. */
const KEY_LOCKS = 6;

/** About how many objects the transaction that publishes a load has locked by its end. */
function locksNeeded(requests: readonly LoadRequest[], { tables, released }: ReplacePlan): LockCount {
  let objects = released.length * KEY_LOCKS;
  let newConstraints = 0;
  for (const { schema, distinct } of requests) {
    const { key, fields, indexes = [], foreignKeys = [] } = schema;
    const stored = tables.get(schema.name)?.table;
    const keys = Math.min(1, key.length);
    const uniques = indexes.filter(({ unique }) => unique).length;
    objects += fields.filter(({ autoIncrement }) => autoIncrement).length;
    objects += stored ? stored.relations + STAGING_LOCKS + uniques + (distinct ? 0 : keys) : 1 + keys + indexes.length;
    newConstraints += stored ? fields.filter(({ required }) => required).length : keys + uniques + foreignKeys.length;
  }
  return { objects, newConstraints };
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
  if (requests.every(({ action }) => action === 'extend')) return;
  const transaction = await session.begin();
  try {
    await transaction.session.query(LOADING);
    await planLoad(transaction.session, names, requests, notes);
  } finally {
    await transaction.rollback().catch(() => undefined);
  }
}
