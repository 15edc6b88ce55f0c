// Encodings in which a batch is CSV records as their file has them, for a target whose engine reads CSV itself.
// They are plain RFC 4180 in UTF-8, with no empty line and no U+0000. An empty cell is null unless it is quoted, and
// each typed cell is a valid value in SQL's spelling that is not a negative zero.

export interface CsvPunctuation {
  readonly delimiter: string;
  readonly newline: string;
}

/** The most digits of a decimal. DuckDB takes some fifty times as long to parse one that may have more. */
export const CSV_DECIMAL_DIGITS = 18;

/** In bytes. */
export const LONGEST_CSV_ROW = 2 ** 20;

export const csvEncoding = (delimiter: string, newline: string): string => `csv ${JSON.stringify(delimiter + newline)}`;

export const CSV_ENCODINGS: ReadonlyMap<string, CsvPunctuation> = new Map(
  [...',;\t|'].flatMap((delimiter) =>
    ['\n', '\r\n'].map((newline) => [csvEncoding(delimiter, newline), { delimiter, newline }] as const),
  ),
);
