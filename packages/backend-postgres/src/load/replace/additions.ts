import { type ForeignKey, type Index, messageOf } from '@kn/data/driver';
import { stateOf } from '../../connection/errors.js';
import { advanceNumbering } from '../../schema/new-tables.js';
import { attempt } from '../attempt.js';
import { addIndex, addPrimaryKey, isConstraint, type Receiver } from '../constraints.js';
import { advanceSequences } from '../numbering.js';
import type { Replacement } from './plan.js';
import type { StoredIndex } from './stored-table.js';

// What the source has and the replaced table lacks.

const signature = (fields: Index['fields']): string =>
  JSON.stringify(fields.map(({ name, descending = false }) => [name, descending]));

const sameNames = (a: readonly string[], b: readonly string[]): boolean =>
  a.length === b.length && a.every((name) => b.includes(name));

function missing({ schema, table, losses }: Replacement): { primaryKey: boolean; indexes: Index[] } {
  const lost = new Set(losses.flatMap(({ oids = [] }) => oids));
  const kept = table.indexes.filter(({ oid }) => !lost.has(oid));
  const enforces = ({ unique, fields }: StoredIndex, names: readonly string[]): boolean =>
    unique && sameNames(fields?.map(({ name }) => name) ?? [], names);
  const indexes = (schema.indexes ?? []).filter(
    (index) =>
      !kept.some(
        ({ unique, fields }) => (unique || !index.unique) && signature(fields ?? []) === signature(index.fields),
      ),
  );
  const primaryKey = schema.key.length > 0 && !kept.some(({ primary }) => primary);
  // A table keeps its primary key, so another key can only be a unique one.
  if (schema.key.length > 0 && !primaryKey && !kept.some((index) => enforces(index, schema.key)))
    indexes.push({ name: '', unique: true, fields: schema.key.map((name) => ({ name })) });
  return { primaryKey, indexes };
}

/** Whether `completeTable` will add a constraint, which keeps readers out. */
export function addsConstraint(replacement: Replacement): boolean {
  const { primaryKey, indexes } = missing(replacement);
  return replacement.table.owned && !replacement.read && (primaryKey || indexes.some(isConstraint));
}

/** Whether the table has this foreign key already. `parent` is an oid. */
export function hasForeignKey(replacement: Replacement, { fields }: ForeignKey, parent: string | undefined): boolean {
  return replacement.links.some(
    ({ key, children }) =>
      children.includes(replacement) &&
      key.parent.oid === parent &&
      sameNames(
        key.child.columns.map(({ name }) => name),
        fields,
      ),
  );
}

async function addKey(receiver: Receiver, { table, read }: Replacement): Promise<void> {
  const { session, schema, notes } = receiver;
  const leaveOut = (reason: string): void =>
    notes.notCarried(schema.name, `the primary key on ${schema.key.join(', ')} (${reason})`, {
      kind: 'primary key',
      rule: true,
    });
  if (read) return leaveOut('the source reads the table');
  if (table.heir !== null) return leaveOut(`it would bind ${table.heir} too`);
  const refusal = await attempt(session, (inner) => addPrimaryKey({ ...receiver, session: inner }));
  if (refusal && stateOf(refusal) === '23505') throw refusal;
  if (refusal) leaveOut(messageOf(refusal.cause));
}

/** Gives a refilled table the key, indexes and numbering that only its source had, and advances its own numbering. */
export async function completeTable(receiver: Receiver, replacement: Replacement): Promise<void> {
  const { session, schema, place, notes } = receiver;
  const { primaryKey, indexes } = missing(replacement);
  if (primaryKey) await addKey(receiver, replacement);
  for (const index of indexes) await addIndex(receiver, replacement.read ? { ...index, constraint: false } : index);
  const { columns } = replacement.plan;
  const fields = columns.filter(({ stored }) => stored).map(({ field }) => field);
  await advanceSequences(session, replacement.table.name, { name: schema.name, fields }, notes);
  for (const { field } of columns.filter(({ stored, field }) => !stored && field.autoIncrement)) {
    const refusal = await attempt(session, (inner) => advanceNumbering(inner, { ...schema, fields: [field] }, place));
    const what = `the automatic numbering of column "${field.name}"`;
    if (refusal) notes.notCarried(schema.name, `${what} (${messageOf(refusal.cause)})`, { kind: 'sequence' });
  }
}
