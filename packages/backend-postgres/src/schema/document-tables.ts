import { type CollectionSchema, type Extra, extrasOf } from '@kn/data/driver';
import { recognize } from '@kn/sql';

/** The collation that kn gives ids, and the indexes of `ensureIndex`. */
const MADE_BY_KN = /^the collation of column "id"$|\bindex "kn_[0-9a-f]{20}"$/;

/** A table as what it holds. The schema of documents has no keys or indexes, so those that someone added are extras. */
export function recognizeTable(table: CollectionSchema): CollectionSchema {
  const recognized = recognize(table, (field) => field.native?.type === 'jsonb');
  if (recognized === table) return table;
  const { indexes = [], foreignKeys = [], extraDetails = [] } = table;
  const added: Extra[] = [
    ...extraDetails,
    ...indexes.map(({ name, unique }) =>
      unique
        ? { kind: 'unique index', what: `unique index "${name}"`, rule: true }
        : { kind: 'index', what: `index "${name}"` },
    ),
    ...foreignKeys.map(({ name }) => ({ kind: 'foreign key', what: `foreign key "${name}"`, rule: true })),
  ].filter(({ what }) => !MADE_BY_KN.test(what));
  const hidden = (recognized.extras ?? []).map((what) => ({ kind: 'column', what }));
  return added.length + hidden.length > 0 ? { ...recognized, ...extrasOf([...hidden, ...added]) } : recognized;
}
