import type { LoadRequest, Notes } from '@kn/data/driver';
import type { Names } from '@kn/sql';
import type { PostgresSession } from '../connection/session.js';
import { describeRelation, findRelation } from '../schema/catalog.js';

/** Names what the replaced tables would lose. */
export async function checkLoad(
  session: PostgresSession,
  names: Names,
  requests: readonly LoadRequest[],
  notes: Notes,
): Promise<void> {
  for (const { schema } of requests.filter(({ action }) => action === 'replace')) {
    const relation = await findRelation(session, names, schema.name);
    const { extras = [] } = relation ? await describeRelation(session, names, relation) : {};
    for (const extra of extras) notes.warn(schema.name, `Replacing the table drops ${extra}.`);
  }
}
