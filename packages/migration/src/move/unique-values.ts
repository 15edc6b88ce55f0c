import { hash, randomBytes, randomInt, randomUUID } from 'node:crypto';
import type { Field, Value } from '@kn/data';
import {
  type Batch,
  type Cell,
  type CollectionSchema,
  fieldNamed,
  objectOfRow,
  positionsOf,
  type Row,
  tryCast,
  valueOfCell,
} from '@kn/data/driver';
import { canonicalText } from '../diff/canonical.js';
import { columnsOf, extrasIn } from './not-carried.js';

// Rows that swap a unique value wait for each other for ever, unless one holds a placeholder for a moment.

/** The sets of columns whose values may not repeat. Of an index on an expression, each column that it mentions. */
function uniqueColumns(schema: CollectionSchema): string[][] {
  const plain = (schema.indexes ?? []).filter(({ unique }) => unique).map(columnsOf);
  const words = extrasIn(schema)
    .filter(({ kind, rule }) => rule && kind.startsWith('unique'))
    .flatMap(
      ({ definition = '' }) =>
        definition
          .slice(definition.indexOf('('))
          .split(/\sWHERE\s/i)[0]
          ?.match(/[\p{L}\d_$]+/gu) ?? [],
    );
  return [...plain, ...[...new Set(words)].filter((word) => fieldNamed(schema.fields, word)).map((word) => [word])];
}

const farDate = (): Date => new Date(Date.UTC(9000, 0, 1 + randomInt(300_000)));

/** A value that no row is likely to have. Text keeps its shape as far as it can, so that checks on it still pass. */
function placeholder(field: Field, held: Cell): Cell {
  const { type, length = Infinity, bits = 64, precision = 15, scale = 0 } = field;
  if (type === 'string' && typeof held === 'string') {
    const letters = [...randomBytes(Math.min(10, length))]
      .map((byte) => String.fromCharCode(97 + (byte % 26)))
      .join('');
    const token = held === held.toUpperCase() && held !== held.toLowerCase() ? letters.toUpperCase() : letters;
    return token + [...held].slice(Math.max(0, [...held].length + token.length - length)).join('');
  }
  const top = Math.min(
    type === 'decimal' ? 10 ** (precision - scale) : 2 ** ((type === 'float' ? 24 : bits) - 1),
    2 ** 47,
  );
  const makers: Partial<Record<Field['type'], () => Value>> = {
    uuid: randomUUID,
    binary: () => randomBytes(16),
    datetime: farDate,
    date: () => farDate().toISOString().slice(0, 10),
    localDatetime: () => farDate().toISOString().slice(0, 10),
  };
  return tryCast(makers[type]?.() ?? top - 1 - randomInt(Math.max(1, Math.floor(top / 2))), field);
}

const BITS = 2 ** 27;

/** The unique values of one table that waiting rows are to take. It may take a few others for wanted too. */
export class WantedValues {
  readonly #schema: CollectionSchema;
  readonly #uniques: string[][];
  readonly #written: ReadonlySet<string>;
  readonly #bits = new Uint8Array(BITS / 8);

  /** `written` are the columns that the move writes, and so the only ones that may hold a placeholder. */
  constructor(schema: CollectionSchema, written: readonly Field[]) {
    this.#schema = schema;
    this.#uniques = uniqueColumns(schema);
    this.#written = new Set(written.map(({ name }) => name));
  }

  /** For each set of unique columns, a bit that stands for the row's values. Case and padding make no difference. */
  #bitsOf(fields: readonly Field[], row: Row): number[] {
    const record = objectOfRow(fields, row);
    return this.#uniques.map((columns, at) => {
      const texts = columns.map((name) => canonicalText(valueOfCell(record[name])).toLowerCase().trimEnd());
      return hash('sha1', JSON.stringify([at, texts]), 'buffer').readUInt32BE() % BITS;
    });
  }

  /** Takes a waiting row, and the stored row that it is to replace. */
  add(fields: readonly Field[], row: Row, stored: { fields: readonly Field[]; row: Row } | undefined): void {
    const held = stored && this.#bitsOf(stored.fields, stored.row);
    for (const [at, bit] of this.#bitsOf(fields, row).entries())
      if (bit !== held?.[at]) this.#bits[bit >> 3] = (this.#bits[bit >> 3] as number) | (1 << (bit & 7));
  }

  #freed(fields: readonly Field[], row: Row, columns: readonly string[]): [position: number, cell: Cell] | undefined {
    const { key, foreignKeys = [] } = this.#schema;
    const refers = (name: string): boolean => foreignKeys.some((foreignKey) => foreignKey.fields.includes(name));
    const usable = columns.filter((name) => this.#written.has(name) && !key.includes(name));
    for (const position of positionsOf(fields, [...usable.filter((name) => !refers(name)), ...usable.filter(refers)])) {
      const field = fields[position] as Field;
      // A reference takes a placeholder only where its check is deferred.
      const cell = refers(field.name) && !field.required ? null : placeholder(field, row[position]);
      if (cell !== undefined) return [position, cell];
    }
    return undefined;
  }

  /** A stored row with placeholders for its wanted values, or undefined if it holds none that it can give up. */
  vacate({ fields }: Batch, row: Row): Row | undefined {
    const changes = this.#bitsOf(fields, row).flatMap((bit, at) => {
      const wanted = ((this.#bits[bit >> 3] as number) & (1 << (bit & 7))) !== 0;
      const change = wanted ? this.#freed(fields, row, this.#uniques[at] as string[]) : undefined;
      return change ? [change] : [];
    });
    const cells = new Map(changes);
    return cells.size === 0 ? undefined : row.map((cell, at) => (cells.has(at) ? cells.get(at) : cell));
  }
}
