import { SerializationError, type Value, type ValueObject } from '@kn/data';
import {
  type Batch,
  checkFormat,
  DOCUMENT_FIELDS,
  isValueObject,
  type Lifetime,
  newVersion,
  showValue,
} from '@kn/data/driver';

const FORMAT = 1;

/** A value as it is stored. */
export interface Serialized {
  readonly data: Value;
  /** The name of the serializer that made `data`, if one did. */
  readonly type?: string;
}

/** All that is stored for one key. Nobody changes an entry, and it shares nothing with a caller. */
export interface Entry extends Serialized, Lifetime {
  readonly id: string;
  /** The user's metadata. */
  readonly fields?: ValueObject;
}

export function isLive({ expires }: Lifetime, now: number): boolean {
  return expires === undefined || expires > now;
}

/** The document of an entry. Its members are a stored format, described in docs/kv.md. */
function rowOf({ id, data: value, type, fields, created, updated, expires }: Entry): Value[] {
  const data: ValueObject = { value };
  if (type !== undefined) data.serializer = type;
  if (fields !== undefined) data.fields = fields;
  const metadata: ValueObject = { kv: FORMAT, created, updated };
  if (expires !== undefined) metadata.expires = expires;
  return [id, data, metadata, newVersion()];
}

export function batchOf(entries: readonly Entry[]): Batch {
  return { fields: DOCUMENT_FIELDS, rows: entries.map(rowOf), expires: entries.map(({ expires }) => expires ?? null) };
}

/** Throws for an entry that a later release wrote, which must be neither read, replaced nor deleted. */
export function refuseNewer(id: string, { kv }: ValueObject): void {
  if (typeof kv === 'number' && kv > FORMAT) checkFormat(kv, FORMAT, `The entry ${showValue(id)}`);
}

export function entryOf(id: string, data: ValueObject, metadata: ValueObject): Entry {
  const { kv, created, updated, expires } = metadata;
  const { value, serializer, fields } = data;
  refuseNewer(id, metadata);
  if (
    kv === FORMAT &&
    value !== undefined &&
    typeof created === 'number' &&
    typeof updated === 'number' &&
    (expires === undefined || typeof expires === 'number') &&
    (serializer === undefined || typeof serializer === 'string') &&
    (fields === undefined || isValueObject(fields))
  ) {
    return { id, data: value, type: serializer, fields, created, updated, expires };
  }
  throw new SerializationError(
    `The record ${showValue(id)} is no key/value entry. Delete its key, or give the store a collection of its own.`,
    { id },
  );
}
