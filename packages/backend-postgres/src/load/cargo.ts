import type { Field } from '@kn/data';
import { COPY_TEXT, type CollectionSchema, type EncodedBatch, fieldNamed, perFields } from '@kn/data/driver';
import { MARKED_ROWS } from '@kn/data/internal';
import { BinaryEncoder } from '../values/binary-encoder.js';
import { BINARY_HEADER, BINARY_TRAILER, COPY_BINARY, hasBinaryForm } from '../values/binary-rows.js';
import { takesTextOf } from '../values/own-forms.js';

/** What is sent in one COPY. */
export interface Cargo {
  readonly binary: boolean;
  readonly data: readonly Uint8Array[];
}

const inBinary = (rows: Uint8Array): Cargo => ({ binary: true, data: [BINARY_HEADER, rows, BINARY_TRAILER] });

/** The encodings that a table takes. One that `isNew` has the very types of a PostgreSQL source. */
export function encodingsFor({ fields }: CollectionSchema, isNew: boolean): string[] {
  const binary = isNew && hasBinaryForm(fields) ? [COPY_BINARY] : [];
  return [...binary, ...(BinaryEncoder.for(fields) ? [MARKED_ROWS] : []), COPY_TEXT];
}

/** Packs encoded batches for a table. It gives undefined where the server would not read a batch as its values. */
export function packerFor(schema: CollectionSchema): (batch: EncodedBatch) => Cargo | undefined {
  const fitOf = perFields((fields) => {
    const columns = fields.map(({ name }) => fieldNamed(schema.fields, name));
    // Arrays and JSON are both `json` to kn, but their text differs.
    const readsAlike = (field: Field, at: number): boolean => {
      const { type, native: from } = field;
      const column = columns[at];
      if (column?.type !== type || !takesTextOf(field, column)) return false;
      const to = column.native;
      return (!from?.element && !to?.element) || from?.type === to?.type;
    };
    const alike = schema.layout === 'native' && fields.every(readsAlike);
    const same = alike && fields.every(({ native }, at) => native?.type === columns[at]?.native?.type);
    return { alike, same, encoder: alike ? BinaryEncoder.for(columns as Field[]) : undefined };
  });
  return (batch) => {
    const { encoding, bytes } = batch;
    const { alike, same, encoder } = fitOf(batch.fields);
    if (encoding === COPY_BINARY) return same ? inBinary(bytes) : undefined;
    const rows = encoding === COPY_TEXT || encoding === MARKED_ROWS ? encoder?.encode(batch) : undefined;
    if (rows) return inBinary(rows);
    return alike && encoding === COPY_TEXT ? { binary: false, data: [bytes] } : undefined;
  };
}
