import { type Field, KnError } from '@kn/data';
import {
  type Cell,
  type CollectionSchema,
  describeType,
  fieldNamed,
  positionsOf,
  showValue,
  valueOfCell,
} from '@kn/data/driver';
import type { Feed } from '../shape/feed.js';
import type { Notebook } from '../source/notebook.js';
import { takesEncoded, valueConverter } from './conform.js';
import { columnsOf, describeForeignKey, describeIndex, foreignKeyLike, hasIndex, sameNames } from './not-carried.js';

// A replaced table gets the source's columns. Those that it already has keep their definitions.

type Fits = (cell: NonNullable<Cell>) => boolean;

const NUMBERS: readonly Field['type'][] = ['integer', 'float', 'decimal'];

/** Whether a stored column holds a value of `field` as it is. Undefined if it holds them all. */
function fitTest(field: Field, column: Field): Fits | undefined {
  // A survey has seen every value, so bounds that fit need no second reading.
  const surveyed = field.inferred && !column.finite && takesEncoded(field, { from: field.name, field: column }, []);
  const convert = surveyed ? undefined : valueConverter(field, column);
  const labels = column.native?.labels && new Set(column.native.labels);
  if (!convert && !labels) return undefined;
  return (cell) => {
    // `007` is more than the number 7, and text that happens to be base64 is no bytes.
    if (typeof cell === 'string' && NUMBERS.includes(column.type) && /^(?:\+|-?0\d)/.test(cell)) return false;
    if (typeof cell === 'string' && column.type === 'binary' && (!field.inferred || field.native)) return false;
    try {
      const value = convert ? convert(cell) : cell;
      return !labels || labels.has(value as string);
    } catch (error) {
      if (KnError.is(error)) return false;
      throw error;
    }
  };
}

export interface ColumnFit {
  readonly fitting: Set<string>;
  /** For each stored column that cannot hold the new values: why not, and what to do. */
  readonly reasons: Map<string, string>;
}

function misfitReason(field: Field, column: Field, cell: Cell): string {
  const reason = `since it cannot hold ${showValue(valueOfCell(cell) ?? null)}.`;
  if (field.type === column.type || column.type === 'string') return reason;
  return `${reason} To keep the type, and reject what does not convert, use --cast ${column.name}=${column.type}.`;
}

/**
 * The stored columns that keep their types, since every value fits. The rows are read only where the types alone
 * cannot tell. `isCast` says which fields the user gave a type.
 */
export async function columnFit(
  shaped: CollectionSchema,
  stored: CollectionSchema,
  isCast: (name: string) => boolean,
  reread: () => Promise<Feed>,
): Promise<ColumnFit> {
  const fitting = new Set<string>();
  const reasons = new Map<string, string>();
  const doubtful = new Map<string, Fits>();
  for (const field of shaped.fields) {
    const column = fieldNamed(stored.fields, field.name);
    const otherBounds = field.precision !== undefined && describeType(field) !== describeType(column ?? field);
    if (!column || (isCast(field.name) && (field.type !== column.type || otherBounds))) continue;
    fitting.add(field.name);
    const fits = column.generated ? undefined : fitTest(field, column);
    if (fits) doubtful.set(field.name, fits);
  }
  if (doubtful.size === 0) return { fitting, reasons };
  const feed = await reread();
  let first = 0;
  for await (const piece of feed.pieces()) {
    const { fields, rows } = (await feed.shape(piece, first)).batch;
    first += piece.count;
    for (const [name, fits] of doubtful) {
      const [at = -1] = positionsOf(fields, [name]);
      const misfit = rows.find((row) => row[at] !== null && row[at] !== undefined && !fits(row[at]));
      if (!misfit) continue;
      const [field, column] = [shaped, stored].map((schema) => fieldNamed(schema.fields, name)) as [Field, Field];
      reasons.set(name, misfitReason(field, column, misfit[at]));
      doubtful.delete(name);
      fitting.delete(name);
    }
    if (doubtful.size === 0) break;
    await new Promise(setImmediate);
  }
  return { fitting, reasons };
}

/** What `adapt` is asked for: of a column that remains, only a type, since all else on it stays as it is stored. */
export function typesOnly(wanted: CollectionSchema, stored: CollectionSchema, fitting: Set<string>): CollectionSchema {
  const fields = wanted.fields.map((field) => {
    const column = fieldNamed(stored.fields, field.name);
    const bare = { default: undefined, generated: false, autoIncrement: false };
    return column ? { ...(fitting.has(field.name) ? column : field), ...bare } : field;
  });
  return { ...wanted, fields };
}

/** The stored table with the columns of `adapted`. With `keyChosen`, the user named the key. */
export function merged(
  adapted: CollectionSchema,
  stored: CollectionSchema,
  fitting: Set<string>,
  keyChosen: boolean,
): CollectionSchema {
  const remain = (names: readonly string[]): boolean => names.every((name) => fieldNamed(adapted.fields, name));
  const keepsKey = stored.key.length > 0 && !stored.keyAssumed && remain(stored.key);
  const key = keepsKey && (!keyChosen || sameNames(stored.key, adapted.key)) ? stored.key : adapted.key;
  const fields = adapted.fields.map((field): Field => {
    const column = fieldNamed(stored.fields, field.name);
    if (!column) return field;
    const required = column.required || (key !== stored.key && key.includes(field.name));
    if (fitting.has(field.name)) return { ...column, required };
    const numbered = column.autoIncrement && field.type === 'integer';
    const numbering = numbered && { autoIncrement: true, lastNumber: column.lastNumber };
    return { ...field, required, default: column.default, ...numbering };
  });
  const kept = {
    ...adapted,
    fields,
    key,
    indexes: (stored.indexes ?? []).filter((index) => remain(columnsOf(index))),
    foreignKeys: (stored.foreignKeys ?? []).filter((foreignKey) => remain(foreignKey.fields)),
  };
  return {
    ...kept,
    indexes: [...kept.indexes, ...(adapted.indexes ?? []).filter((index) => !hasIndex(kept, index))],
    foreignKeys: [...kept.foreignKeys, ...(adapted.foreignKeys ?? []).filter((other) => !foreignKeyLike(kept, other))],
  };
}

const typeOf = (field: Field): string => field.native?.type || describeType(field);

/** Says how the columns change, and what the table gains. Its backend names what goes with a column. */
export function noteChanges(
  stored: CollectionSchema,
  next: CollectionSchema,
  { reasons }: ColumnFit,
  notebook: Notebook,
): void {
  const { name } = next;
  const gains = (what: string): void => notebook.warn(name, `Replacing it adds ${what}.`);
  for (const column of stored.fields) {
    const field = fieldNamed(next.fields, column.name);
    if (!field) notebook.notCarried(name, `column "${column.name}"`, { kind: 'column', dropped: true });
    else if (typeOf(field) !== typeOf(column)) {
      const reason = reasons.get(column.name) ?? 'as the cast asks.';
      const what = `the type ${typeOf(column)} of column "${column.name}"`;
      notebook.notCarried(
        name,
        what,
        { kind: 'column type', rule: true, dropped: true },
        `It becomes ${typeOf(field)}, ${reason}`,
      );
    }
  }
  for (const field of next.fields) if (!fieldNamed(stored.fields, field.name)) gains(`column "${field.name}"`);
  if (next.key.length > 0 && !sameNames(next.key, stored.key)) gains(`a key on ${next.key.join(', ')}`);
  for (const index of next.indexes ?? []) if (!stored.indexes?.includes(index)) gains(describeIndex(index)[0]);
  for (const key of next.foreignKeys ?? []) if (!stored.foreignKeys?.includes(key)) gains(describeForeignKey(key)[0]);
}
