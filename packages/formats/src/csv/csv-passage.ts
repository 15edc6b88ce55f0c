import type { Field, FieldType } from '@kn/data';
import type { Batch, ScanOptions } from '@kn/data/driver';
import type { Transcoded, Transcoder } from '../rows/copy-batches.js';
import { CSV_DECIMAL_DIGITS, csvEncoding, LONGEST_CSV_ROW } from '../rows/csv-rows.js';
import type { CsvToCopy } from './csv-to-copy.js';
import type { Dialect } from './dialect.js';

/** An expression for more could be too large to compile. */
const MOST_COLUMNS = 500;

/** Larger strings would be allocated outside V8's young generation, where they are slower to free. */
const WINDOW = 2 ** 16;

/** What a typed cell must not start with. A negative zero needs a care in Parquet that the other paths take. */
const EXCLUDED: Readonly<Partial<Record<FieldType, string>>> = { float: '(?!"?-0(?:\\.0+)?(?![.\\d]))' };

/** The survey has checked the values, so only what makes a cell mean something else to another reader is looked for. */
function cellPattern({ type }: Field, delimiter: string): string {
  const bare = `[^"${delimiter}\\r\\n\\0]*`;
  if (type !== 'string') return `${EXCLUDED[type] ?? ''}(?:${bare}|"[^"]+")`;
  // An apostrophe may be the guard of a formula.
  return `(?!"?')(?:${bare}|"[^"\\r\\0]*(?:""[^"\\r\\0]*)*")`;
}

/** Hands a file's records on as they are, up to the first that is not plain RFC 4180. The rest become COPY's text. */
export class CsvPassage implements Transcoder {
  readonly fields: readonly Field[];
  readonly #other: CsvToCopy;
  readonly #encoding: string;
  readonly #row: RegExp;
  #header: boolean;
  #passing = true;

  private constructor(other: CsvToCopy, { delimiter, newline }: Dialect, header: boolean) {
    const spelled = delimiter === '|' ? '\\|' : delimiter;
    this.fields = other.fields;
    this.#other = other;
    this.#header = header;
    this.#encoding = csvEncoding(delimiter, newline);
    this.#row = new RegExp(other.fields.map((field) => cellPattern(field, spelled)).join(spelled) + newline, 'y');
  }

  /** Undefined unless one of `encodings` is the file's own dialect. */
  static for(
    other: CsvToCopy,
    dialect: Dialect,
    header: boolean,
    encodings: readonly string[],
  ): CsvPassage | undefined {
    const { length } = other.fields;
    const wanted = encodings.includes(csvEncoding(dialect.delimiter, dialect.newline));
    const short = other.fields.every(({ precision = 0 }) => precision <= CSV_DECIMAL_DIGITS);
    return wanted && short && length > 1 && length <= MOST_COLUMNS ? new CsvPassage(other, dialect, header) : undefined;
  }

  /** The plain records at the start of some bytes, until there are `rows` of them or they take `size` bytes. */
  #measure(bytes: Buffer, rows: number, size: number): { count: number; used: number; lines: number } {
    const row = this.#row;
    let [count, used, lines] = [0, 0, 0];
    for (let reach = WINDOW; count < rows && used < size && reach <= LONGEST_CSV_ROW; ) {
      const text = bytes.toString('latin1', used, used + reach);
      let at = 0;
      for (row.lastIndex = 0; count < rows && row.test(text); count++) {
        for (; at < row.lastIndex; lines++) at = text.indexOf('\n', at) + 1;
      }
      used += at;
      reach = at > 0 ? WINDOW : 2 * reach;
    }
    return { count, used, lines };
  }

  transcode(bytes: Buffer, options: ScanOptions): Transcoded {
    if (this.#passing && !this.#header) {
      const taken = this.#measure(bytes, options.batchRows, options.batchBytes);
      const slice = (rows: Buffer, start: number, end: number): Buffer => {
        const rest = rows.subarray(this.#measure(rows, start, Infinity).used);
        return rest.subarray(0, this.#measure(rest, end - start, Infinity).used);
      };
      if (taken.count > 0)
        return { ...taken, bytes: bytes.subarray(0, taken.used), as: { encoding: this.#encoding, slice } };
    }
    const taken = this.#other.transcode(bytes, options);
    // With nothing used, the first record is only cut short.
    if (taken.used > 0) [this.#passing, this.#header] = [this.#header, false];
    return taken;
  }

  decode(text: string, line: number): Batch {
    return this.#other.decode(text, line);
  }
}
