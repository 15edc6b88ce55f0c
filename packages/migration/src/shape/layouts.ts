import { type Field, FieldTypeError, KnError, type Value, type ValueObject } from '@kn/data';
import {
  type CollectionSchema,
  DOCUMENT_FIELDS,
  idOfKey,
  misfit,
  newVersion,
  type Row,
  rowOfObject,
  showValue,
  valueAt,
} from '@kn/data/driver';
import { documentId } from '@kn/data/internal';
import type { Made, Outcome } from '../source/pieces.js';
import type { Parcel } from './parcel.js';

/** A document as one flat object: its id, its data, and its metadata if it has any. */
export function flatten({ id, data, metadata }: Made): ValueObject {
  const own = data.id ?? null;
  if (own !== null && id !== '' && idOfKey([own]) !== id) {
    throw new FieldTypeError(`Its field "id" holds ${showValue(own)}, which is not its id. Use --rename id=NAME.`, {
      field: 'id',
    });
  }
  const flat: ValueObject = own === null ? { id, ...data, ...(data.id === null && { id }) } : data;
  if (Object.keys(metadata).length === 0) return flat;
  if (!Object.hasOwn(data, 'metadata')) return { ...flat, metadata };
  throw new FieldTypeError('It has both metadata and a field "metadata". Use --rename metadata=NAME.', {
    field: 'metadata',
  });
}

/** `ordinal` is unique within the collection and the same in every attempt of the move. */
export type RowMaker = (made: Made, ordinal: string) => Row;

export function nativeRows(fields: readonly Field[]): RowMaker {
  return ({ data }) => rowOfObject(fields, data);
}

/** For fields that were found in another pass over the records. One that it did not find is never dropped in silence. */
export function plannedRows({ fields }: CollectionSchema, flattens: boolean): RowMaker {
  const names = new Set(fields.map(({ name }) => name));
  return (made) => {
    const data = flattens ? flatten(made) : made.data;
    const field = Object.keys(data).find((name) => !names.has(name));
    if (field === undefined) return rowOfObject(fields, data);
    throw new FieldTypeError(
      `It has a field "${field}" that no record had when the columns were decided. A transform must give the same fields each time.`,
      { field },
    );
  };
}

/** The id is that of the `key` fields, the record's own, its `id` field, or else one made from the run and its place. */
export function documentRows(key: readonly string[], runId: string): RowMaker {
  const idOf = ({ id, data }: Made, ordinal: string): Value => {
    if (key.length === 0) return id || ((data.id as Value | undefined) ?? `${runId}-${ordinal}`);
    const values = key.map(
      (name) => valueAt(data, [name]) ?? valueAt(data, name.split('.')) ?? (name === 'id' && id ? id : null),
    );
    if (values.includes(null)) throw misfit(null, { name: key[values.indexOf(null)] as string, type: 'string' });
    return idOfKey(values);
  };
  return (made, ordinal) => [documentId(idOf(made, ordinal)), made.data, made.metadata, newVersion()];
}

/** Lays the records that were made out as rows. `first` is the place of the first source row in its collection. */
export function layOut(
  outcomes: readonly Outcome[],
  first: number,
  makeRow: RowMaker,
  fields: readonly Field[] = DOCUMENT_FIELDS,
): Parcel {
  const rows: Row[] = [];
  const origins: number[] = [];
  const failures = new Map<number, KnError>();
  for (const [origin, outcome] of outcomes.entries()) {
    try {
      if (KnError.is(outcome)) throw outcome;
      const place = String(first + origin + 1).padStart(12, '0');
      for (const row of outcome.map((made, index) => makeRow(made, index === 0 ? place : `${place}-${index}`))) {
        rows.push(row);
        origins.push(origin);
      }
    } catch (error) {
      if (!KnError.is(error)) throw error;
      failures.set(origin, error);
    }
  }
  return { batch: { fields, rows }, origins, failures };
}
