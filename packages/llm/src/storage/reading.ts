import type { Database, ValueObject } from '@kn/data';
import { checkFormat, showValue } from '@kn/data/driver';
import { CONVERSATION_FORMAT, damaged } from '../tree/snapshot.js';
import { ConversationState, restoreState } from '../tree/state.js';
import { checkId, classify, type HEAD, messageIds, type Stored, TOMBSTONE } from './records.js';

export async function readStored(db: Database, id: string): Promise<Stored | null> {
  return classify(await db.read(checkId(id)));
}

/** By id and not by query, which on S3 or Redis would read the whole collection. Null if one is missing. */
async function readNodes(
  db: Database,
  head: Stored & { kind: typeof HEAD },
  signal?: AbortSignal,
): Promise<ValueObject[] | null> {
  const nodes: ValueObject[] = [];
  for (const ids of messageIds(head.key, 0, head.messageCount - head.tail.length)) {
    signal?.throwIfAborted();
    for (const record of await db.readBatch(ids)) {
      if (!record) return null;
      checkFormat(
        record.data.format,
        CONVERSATION_FORMAT,
        `A message of the conversation ${showValue(head.record.id)}`,
      );
      nodes.push(record.data);
    }
  }
  return nodes.concat(head.tail);
}

export async function loadState(db: Database, id: string, signal?: AbortSignal): Promise<ConversationState | null> {
  signal?.throwIfAborted();
  const stored = await readStored(db, id);
  if (!stored || stored.kind === TOMBSTONE) return null;
  const { record, revision } = stored;
  if (stored.kind === 'dataknobs') {
    return Object.assign(ConversationState.fromJSON({ ...record.data, conversation_id: id }), { revision });
  }
  const nodes = await readNodes(db, stored, signal);
  if (nodes) {
    const { current, createdAt, updatedAt } = record.data;
    const state = restoreState({ conversationId: id, nodes, current, metadata: record.metadata, createdAt, updatedAt });
    return Object.assign(state, { revision });
  }
  // It may have been deleted while it was read.
  if ((await readStored(db, id))?.revision !== revision) return loadState(db, id, signal);
  throw damaged(id, 'the record of one of its messages is missing. If it was copied, copy the whole collection again');
}
