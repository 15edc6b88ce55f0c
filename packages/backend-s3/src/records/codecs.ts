import { type Field, SerializationError, type Value, type ValueObject } from '@kn/data';
import {
  type CollectionSchema,
  DOCUMENT_FIELDS,
  dataknobsRow,
  decodeDocument,
  encodeDocument,
  exactRows,
  idOfKey,
  isDataknobsEntry,
  objectOfRow,
  positionsOf,
  type Row,
  reviveCell,
  setOwn,
  showValue,
  stringifyJson,
} from '@kn/data/driver';

/** How records become objects. A stem is an object's key, without its folder and its `.json`. */
export interface Codec {
  /** The stems that the record with this id may have. It is written under the first. */
  stemsOf(id: string): string[];
  /** The id of the record under a stem, where every object is a record. */
  readonly idOf?: (stem: string) => string;
  /** The record by its fields' names. Undefined for an object that belongs to another collection. */
  decode(stem: string, stored: ValueObject): ValueObject | undefined;
  encode(fields: readonly Field[], row: Row): string;
}

/** The key field of plain JSON objects that have no manifest: the stem. */
export const STEM_FIELD = '_key';

/** Leaves letters of every script, and escapes what a URL, XML or a file system would treat specially. */
const UNSAFE = /[^\w.\-\u00a0-\u2027\u202a-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

const escapeId = (id: string): string =>
  id.replace(UNSAFE, (character) => Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '%$&'));

function unescapeId(stem: string): string {
  try {
    return decodeURIComponent(stem);
  } catch {
    return stem;
  }
}

const NAMED_BY_ID = { stemsOf: (id: string) => [escapeId(id)], idOf: unescapeId };

/** A copy under another name would otherwise be a second record with the same id. */
function checkName(stem: string, id: string): void {
  if (escapeId(id) === stem) return;
  throw new SerializationError(
    `It holds the record ${showValue(id)}, which belongs in another object. Move or delete it.`,
  );
}

const documents: Codec = {
  ...NAMED_BY_ID,
  decode(stem, stored) {
    const row = decodeDocument(stored);
    checkName(stem, row[0]);
    return objectOfRow(DOCUMENT_FIELDS, row);
  },
  encode: (_fields, row) => encodeDocument(row),
};

function table({ fields, key, keyAssumed }: CollectionSchema): Codec {
  const rows = exactRows(fields);
  const names = fields.map(({ name }) => name);
  const known = new Set([...names, rows.tagsKey]);
  return {
    ...NAMED_BY_ID,
    decode(stem, stored) {
      const unknown = Object.keys(stored).find((name) => !known.has(name));
      if (unknown !== undefined) {
        throw new SerializationError(
          `It has the field "${unknown}", which the manifest lacks. Remove it, or add it there.`,
        );
      }
      const record = objectOfRow(fields, rows.read(stored));
      if (key.length > 0 && !keyAssumed) checkName(stem, idOfKey(key.map((name) => record[name])));
      return record;
    },
    encode: (given, row) => rows.write(positionsOf(given, names).map((position) => row[position])),
  };
}

/** Its async class doubles the slash after a prefix, and neither class escapes a slash in an id. */
const dataknobs: Codec = {
  stemsOf: (id) => [id, `/${id}`],
  decode(stem, stored) {
    const id = typeof stored.id === 'string' && stored.id === stem ? stem : stem.replace(/^\//, '');
    if (id.includes('/') && stored.id !== id) return undefined;
    if (isDataknobsEntry(stored)) return objectOfRow(DOCUMENT_FIELDS, dataknobsRow(id, stored.fields, stored.metadata));
    throw new SerializationError('It is no dataknobs record, which has "fields" and "metadata".');
  },
  encode: documents.encode,
};

function plain({ fields }: CollectionSchema): Codec {
  const declared = fields.filter(({ inferred }) => !inferred);
  return {
    stemsOf: (id) => (id.includes('/') ? [] : [id]),
    idOf: (stem) => stem,
    decode(stem, stored) {
      if (Object.hasOwn(stored, STEM_FIELD) && stored[STEM_FIELD] !== stem) {
        throw new SerializationError(`It has a "${STEM_FIELD}" of its own, which is where kn gives the object's name.`);
      }
      for (const field of declared) {
        if (Object.hasOwn(stored, field.name))
          setOwn(stored, field.name, reviveCell(stored[field.name], field) as Value);
      }
      return { [STEM_FIELD]: stem, ...stored };
    },
    encode: (given, row) => stringifyJson({ ...objectOfRow(given, row), [STEM_FIELD]: undefined } as unknown as Value),
  };
}

/** A collection of any JSON objects. */
export function plainSchema(name: string, fields: readonly Field[] = []): CollectionSchema {
  return { name, layout: 'native', fields, key: [STEM_FIELD], open: true, detected: { writtenBy: 'another tool' } };
}

/** Whether the collection has no manifest, and so was recognised from its objects. */
export const isForeign = ({ detected }: CollectionSchema): boolean => detected?.writtenBy !== undefined;

export const isDataknobs = ({ detected }: CollectionSchema): boolean => detected?.writtenBy === 'dataknobs';

export function codecOf(schema: CollectionSchema): Codec {
  if (schema.layout === 'document') return isDataknobs(schema) ? dataknobs : documents;
  return isForeign(schema) ? plain(schema) : table(schema);
}
