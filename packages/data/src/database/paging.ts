import { createHash } from 'node:crypto';
import type { Batch, Row } from '../contract/batch.js';
import type { Filter, Selection, SortKey } from '../contract/selection.js';
import { DEFAULT_SCAN, filterRows, planOf, select, sliceRows, sortRows } from '../engine/select.js';
import { NewerFormatError, QueryError, UnsupportedError } from '../errors/errors.js';
import { checkOptions } from '../errors/options.js';
import { drain, type Steps, type Stream } from '../flow/steps.js';
import { checkFormat } from '../layout/format-version.js';
import { bindQuery } from '../query/bind.js';
import { sortComparator, sortReader } from '../query/evaluate.js';
import type { QueryParts } from '../query/query.js';
import type { DataRecord } from '../record/data-record.js';
import { fieldNamed } from '../schema/collection-schema.js';
import { parseJson } from '../values/json-parse.js';
import { applyTags, toTaggedJson } from '../values/type-tags.js';
import { isValueObject, type Value, type ValueObject } from '../values/value.js';
import type { Collection } from './collection.js';
import { READ_OPTIONS, type ReadOptions } from './options.js';
import { projector } from './reading.js';

export interface PageOptions extends ReadOptions {
  /** Defaults to the query's limit, or else 100. */
  size?: number;
  /** The `cursor` of the page before. Null, like no cursor, asks for the first page. */
  after?: string | null;
}

export interface Page<T extends object = ValueObject> {
  readonly records: DataRecord<T>[];
  /** Leads to the next page, whatever is written in between. Null on the last page. */
  readonly cursor: string | null;
}

const CURSOR_FORMAT = 1;

const stampOf = (sort: readonly SortKey[]): string =>
  createHash('sha256').update(JSON.stringify(sort)).digest('base64url').slice(0, 8);

function encodeCursor(after: Value[], sort: readonly SortKey[]): string {
  const json = toTaggedJson({ format: CURSOR_FORMAT, sort: stampOf(sort), after });
  return Buffer.from(JSON.stringify(json)).toString('base64url');
}

function decodeCursor(cursor: string, sort: readonly SortKey[]): Value[] {
  let cause: unknown;
  try {
    const json = parseJson(Buffer.from(cursor, 'base64url').toString());
    if (isValueObject(json)) checkFormat(json.format, CURSOR_FORMAT, 'The cursor');
    if (isValueObject(json) && json.sort === stampOf(sort)) {
      applyTags(json, json.types);
      if (Array.isArray(json.after) && json.after.length === sort.length) return json.after;
    }
  } catch (error) {
    if (error instanceof NewerFormatError) throw error;
    cause = error;
  }
  throw new QueryError('The cursor is damaged, or comes from a query with another sort. Start again without it.', {
    cause,
  });
}

/** A filter by which an engine can skip earlier rows. It may let some through, but must hold back no later one. */
function lowerBound({ ref, descending }: SortKey, last: Value, { schema, store }: Collection): Filter[] {
  const field = fieldNamed(schema.fields, ref.field);
  const absent: Filter = { kind: 'not', filter: { kind: 'test', ref, operator: 'exists', operand: null } };
  if (last === null) return [absent];
  // Text also compares with instants, which sort after all text, so no test says "earlier" where both may be.
  const ambiguous = field?.type === 'json' || (field?.type === 'datetime' && typeof last === 'string');
  if (!field || ambiguous || field.mixed || schema.open) return [];
  const enforced = schema.layout === 'document' || field.autoIncrement || (!store.survey && field.type !== 'datetime');
  if (!enforced)
    return [{ kind: 'not', filter: { kind: 'test', ref, operator: descending ? '>' : '<', operand: last } }];
  const onward: Filter = { kind: 'test', ref, operator: descending ? '<=' : '>=', operand: last };
  return [field.required ? onward : { kind: 'or', filters: [onward, absent] }];
}

/** At least the first `count` rows that sort after `last`. */
function rowsAfter(
  collection: Collection,
  selection: Selection,
  last: Value[],
  count: number,
  signal?: AbortSignal,
): Stream<Batch> {
  const { driver } = collection;
  const { filter, sort } = selection;
  const filters = [...(filter ? [filter] : []), ...lowerBound(sort[0] as SortKey, last[0] ?? null, collection)];
  const narrowed: Selection = { filter: { kind: 'and', filters }, sort };
  const options = { ...DEFAULT_SCAN, batchRows: Math.max(count + 1, 100), signal };
  const compare = sortComparator(sort);
  const later = (batches: Stream<Batch>): Stream<Batch> =>
    filterRows(batches, (fields) => {
      const read = sortReader(sort, fields);
      return (row) => compare(read(row), last) > 0;
    });
  if (planOf(driver, narrowed).sorted) return later(select(driver, narrowed, options));
  return sortRows(later(select(driver, { ...narrowed, sort: [] }, options)), sort, count, options);
}

export function* page(collection: Collection, query: QueryParts, options: PageOptions): Steps<Page> {
  checkOptions(
    { ...options, after: options.after ?? undefined },
    { ...READ_OPTIONS, size: 'size', after: 'string' },
    'page',
  );
  const { schema, driver } = collection;
  const { size = query.limit ?? 100, after, signal } = options;
  if (schema.key.length === 0)
    throw new UnsupportedError(`"${schema.name}" has no key to page by. Open it with the key option.`);
  if (query.offset) throw new QueryError('page() follows a cursor, so its query cannot have an offset.');
  const selection = bindQuery(query, { ...schema, keyAssumed: false });
  const { sort } = selection;
  const batches = after
    ? rowsAfter(collection, selection, decodeCursor(after, sort), size + 1, signal)
    : select(driver, { ...selection, limit: size + 1 }, { ...DEFAULT_SCAN, whole: true, signal });
  const project = projector(collection, query);
  const records: DataRecord[] = [];
  let last: Value[] = [];
  yield* drain(sliceRows(batches, 0, size + 1), (batch) => {
    const final: Row | undefined = batch.rows[size - 1 - records.length];
    if (final) last = sortReader(sort, batch.fields)(final);
    for (const record of project(batch)) records.push(record);
  });
  return {
    records: records.slice(0, size),
    cursor: size > 0 && records.length > size ? encodeCursor(last, sort) : null,
  };
}
