import { type Field, FieldTypeError, KnError, RecordValidationError, type Value, type ValueObject } from '@kn/data';
import { type Batch, type Cell, type Row, SpillFile } from '@kn/data/driver';
import { type Outcome, type Piece, plainPiece } from '../source/pieces.js';

type Entry = [
  line: number,
  /** The cells, or where most are missing, the others by their positions. */
  row: Value,
  made: [string, ValueObject, ValueObject][] | null,
  problem?: [string, string, string | null],
];

function packRow(row: Row): Value {
  let present = 0;
  for (const cell of row) if (cell !== undefined) present++;
  if (present * 4 >= row.length) return row as Value;
  const cells: Record<number, Cell> = {};
  for (let position = 0; position < row.length; position++)
    if (row[position] !== undefined) cells[position] = row[position];
  return cells as Value;
}

const unpackRow = (row: Value): Row => (Array.isArray(row) ? row : Object.assign([], row));

function pack(row: Row, line: number, outcome: Outcome): Entry {
  if (KnError.is(outcome)) return [line, packRow(row), null, [outcome.code, outcome.message, outcome.field ?? null]];
  return [line, packRow(row), outcome.map(({ id, data, metadata }) => [id, data, metadata])];
}

function unpack([, , made, problem]: Entry): Outcome {
  const [code, message = '', field] = problem ?? [];
  if (made) return made.map(([id, data, metadata]) => ({ id, data, metadata }));
  return new (code === 'FIELD_TYPE' ? FieldTypeError : RecordValidationError)(message, { field: field ?? undefined });
}

type Block = ReturnType<SpillFile['append']>;

/**
 * Source rows with what was made of them, on disk. A table's columns must be known before its first row, and a
 * transform may be slow or have effects, so it runs once and its results wait here.
 */
export class Spool {
  readonly #file = new SpillFile();
  readonly #blocks: { fields: readonly Field[]; numbered: boolean; block: Block }[] = [];

  add({ fields, rows, lines }: Batch, outcomes: readonly Outcome[]): void {
    const block = this.#file.append(
      rows.map((row, index) => pack(row, lines?.[index] ?? 0, outcomes[index] as Outcome) as Cell[]),
    );
    this.#blocks.push({ fields, numbered: lines !== undefined, block });
  }

  async *pieces(): AsyncGenerator<Piece> {
    for (const { fields, numbered, block } of this.#blocks) {
      const entries = this.#file.read(block) as Entry[];
      const lines = numbered ? entries.map(([line]) => line) : undefined;
      yield plainPiece({ fields, rows: entries.map(([, row]) => unpackRow(row)), lines }, entries.map(unpack));
    }
  }

  close(): void {
    this.#file.close();
  }
}
