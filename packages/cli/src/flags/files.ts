import type { Command } from 'commander';
import { addFlags, flag, toggle, type ValuesOf } from './flag.js';
import { BYTES, COUNT, oneOf, SIZE, TEXT, TEXTS } from './kinds.js';

export const FILE_FORMAT = oneOf('csv', 'tsv', 'json', 'jsonl', 'ndjson', 'parquet', 'xlsx');

export const FILE_HEADING = 'Reading files (each is detected unless given):';

/** But for `null`, each is the file backend's option of the same name. */
const READING = {
  delimiter: flag('char', TEXT, 'what separates cells, such as ";" or tab'),
  encoding: flag('name', TEXT, 'such as utf-16le or windows-1251'),
  header: { ...toggle('the first row is data'), negated: true },
  skipRows: flag('n', COUNT, 'rows above the table'),
  null: flag('text', TEXTS, 'a cell that means null, such as NA; repeatable'),
  dateFormat: flag('pattern', TEXT, 'such as DD/MM/YYYY'),
  decimal: flag('mark', TEXT, '"." or ","'),
  infer: { ...toggle('read every cell as text'), negated: true },
  root: flag('path', TEXT, 'where the records are inside a JSON wrapper'),
  flatten: toggle('turn nested objects into columns'),
  rawCells: toggle('do not guard text that a spreadsheet would run as a formula'),
  maxRecordBytes: flag('size', BYTES, 'the largest record (default: 64MB)'),
  maxDepth: flag('n', SIZE, 'the deepest nesting (default: 256)'),
  maxFields: flag('n', SIZE, 'the most fields (default: 10000)'),
};

const inputFormat = flag('format', FILE_FORMAT, 'for standard input, or a file with no known ending');

export const FILE_FLAGS = { inputFormat, ...READING };

export interface FileFlags extends ValuesOf<typeof FILE_FLAGS> {
  readonly format?: string;
  readonly pretty?: boolean;
}

/** A command that writes no records calls the format of its input plain `--format`. */
export function addFileFlags(command: Command, formatFlag: 'format' | 'inputFormat'): Command {
  return addFlags(command, { [formatFlag]: inputFormat, ...READING }, FILE_HEADING);
}
