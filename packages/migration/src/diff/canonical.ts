import type { Field, FieldType, Value, ValueObject } from '@kn/data';
import {
  type Cell,
  type CollectionSchema,
  compareText,
  type DocumentRow,
  equalityKey,
  fieldNamed,
  idOfKey,
  isNumeric,
  isValueObject,
  objectOfRow,
  parseJson,
  positionsOf,
  type Row,
  toDecimal,
  toText,
  tryCast,
  valueAt,
  valueOfCell,
} from '@kn/data/driver';
import { valueReader } from '@kn/data/internal';

/** Text that two values share when plain JSON cannot tell them apart, so an instant equals its ISO 8601 text. */
export function canonicalText(value: Value | undefined): string {
  if (typeof value === 'string') return `"${value}`;
  if (typeof value === 'number' && Number.isSafeInteger(value)) return String(value);
  if (value === null || value === undefined || typeof value === 'boolean') return String(value ?? null);
  if (isNumeric(value)) return toDecimal(value).isFinite ? equalityKey(value) : `"${value}`;
  if (Array.isArray(value)) return JSON.stringify(value.map(canonicalText));
  if (!isValueObject(value)) return `"${toText(value)}`;
  const members = Object.entries(value).sort(([a], [b]) => compareText(a, b));
  return `{${JSON.stringify(members.map(([name, item]) => [name, canonicalText(item)]))}`;
}

/** JSON has these itself, so a JSON file's text is not a spelling of one. */
const JSON_TYPES: readonly FieldType[] = ['boolean', 'integer', 'float', 'decimal', 'json'];

/** Whether a collection is in a format that has only text for a JSON value, so that text which spells one is that value. */
export function spellsJson({ detected }: CollectionSchema): boolean {
  const formats = (detected?.format ?? detected?.formats ?? '').split(', ');
  return formats.every((format) => ['csv', 'tsv', 'xlsx'].includes(format));
}

function tryParse(text: string): Value {
  try {
    return parseJson(text);
  } catch {
    return text;
  }
}

function withoutPadding(value: Value | undefined): Value | undefined {
  if (typeof value !== 'string') return value;
  let end = value.length;
  while (value[end - 1] === ' ') end--;
  return value.slice(0, end);
}

/** Brings a value that its store could only spell to the type that the other side has for it. */
function reader(own: Field, other: Field | undefined, spelled: boolean): (cell: Cell) => Value | undefined {
  if (own.asStored) return valueReader(own);
  const asOther = (cell: Cell): Value | undefined =>
    cell === null || cell === undefined
      ? cell
      : valueOfCell(tryCast(cell, { name: own.name, type: other?.type ?? own.type }) ?? cell);
  if (other && own.type === 'string' && other.type === 'string' && (own.padded || other.padded))
    return (cell) => withoutPadding(own.mixed ? asOther(cell) : valueOfCell(cell));
  if (!other || (other.type === own.type && !own.mixed)) return valueOfCell;
  if (own.type === 'string' && other.type === 'json' && (spelled || !(own.inferred || own.mixed)))
    return (cell) => (typeof cell === 'string' ? tryParse(cell) : valueOfCell(cell));
  if (own.mixed) return other.type === 'string' && !other.mixed && !other.inferred ? asOther : valueOfCell;
  const asText = own.type === 'string' && !(own.inferred && JSON_TYPES.includes(other.type));
  const widened =
    (own.type === 'integer' && other.type === 'boolean') || (own.type === 'date' && other.type === 'localDatetime');
  return asText || widened ? asOther : valueOfCell;
}

/** How one side's rows are seen in a comparison. Null and missing are alike. */
export interface View {
  /** Empty when there is no key. */
  id(row: Row): string;
  /** Calls `visit` for each compared field that has a value. */
  each(row: Row, visit: (name: string, value: Value) => void): void;
  record(row: Row): ValueObject;
}

export interface Viewing {
  readonly own: CollectionSchema;
  readonly other: CollectionSchema;
  readonly key: readonly string[];
  /** Whether a field is compared. */
  readonly compares: (name: string) => boolean;
}

function documentView({ other, key, compares }: Viewing): View {
  const byOwnId = key.join() === 'id' || key.join() === other.key.join();
  return {
    id(row) {
      const [id, data] = row as DocumentRow;
      return key.length === 0 ? '' : byOwnId ? id : idOfKey(key.map((name) => valueAt(data, [name])));
    },
    each(row, visit) {
      const [, data, metadata] = row as DocumentRow;
      for (const [name, value] of Object.entries(data)) {
        const matched = other.layout === 'native' && key.includes(name);
        if (value !== null && compares(name) && !matched) visit(name, value);
      }
      if (Object.keys(metadata).length > 0 && compares('metadata'))
        visit(Object.hasOwn(data, 'metadata') ? '(metadata)' : 'metadata', metadata);
    },
    record: (row) => (row as DocumentRow)[1],
  };
}

export function viewOf(viewing: Viewing, fields: readonly Field[]): View {
  const { own, other, key, compares } = viewing;
  if (own.layout === 'document') return documentView(viewing);
  const readers = fields.map((field) =>
    reader(
      fieldNamed(own.fields, field.name) ?? field,
      other.layout === 'native' ? fieldNamed(other.fields, field.name) : undefined,
      spellsJson(own),
    ),
  );
  const keyAt = positionsOf(fields, key);
  // Two spellings of a stored key are two keys.
  for (const at of keyAt) if (fields[at]?.asStored) readers[at] = valueOfCell;
  const compared = fields.flatMap(({ name }, position) => (compares(name) && !key.includes(name) ? [position] : []));
  return {
    id: (row) => (keyAt.length === 0 ? '' : idOfKey(keyAt.map((position) => readers[position]?.(row[position])))),
    each(row, visit) {
      for (const position of compared) {
        const value = readers[position]?.(row[position]);
        if (value !== null && value !== undefined) visit((fields[position] as Field).name, value);
      }
    },
    record: (row) => objectOfRow(fields, row),
  };
}

/** A row's compared fields, and text that is equal just when they all are. */
export function contentOf(view: View, row: Row): { values: ValueObject; text: string } {
  const entries: [string, Value][] = [];
  view.each(row, (name, value) => entries.push([name, value]));
  const values = Object.fromEntries(entries);
  return { values, text: canonicalText(values) };
}
