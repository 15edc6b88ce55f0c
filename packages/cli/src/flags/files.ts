import { statSync } from 'node:fs';
import type { BackendConfig } from '@kn/data';
import type { Command } from 'commander';
import { addFlags, flag, toggle, type ValuesOf } from './flag.js';
import { BYTES, COUNT, oneOf, SIZE, TEXT, TEXTS } from './kinds.js';

export const FILE_FORMAT = oneOf('csv', 'tsv', 'json', 'jsonl', 'ndjson', 'parquet', 'xlsx');

export const FILE_HEADING = 'Reading files (each is detected unless given):';

/** These hold for a file that is written, too. */
const BOTH_WAYS = {
  rawCells: toggle('do not guard text that a spreadsheet would run as a formula'),
  maxRecordBytes: flag('size', BYTES, 'the largest record (default: 64MB)'),
  maxDepth: flag('n', SIZE, 'the deepest nesting (default: 256)'),
  maxFields: flag('n', SIZE, 'the most fields (default: 10000)'),
};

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
  ...BOTH_WAYS,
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

const defined = (config: BackendConfig): BackendConfig =>
  Object.fromEntries(Object.entries(config).filter(([, value]) => value !== undefined));

const picked = (flags: FileFlags, table: object): BackendConfig =>
  Object.fromEntries(Object.entries(flags).filter(([name]) => Object.hasOwn(table, name)));

/** Whether an address is of files, and if so whether its name leaves their format open. */
async function kindOfAddress(address: string): Promise<'other' | 'named' | 'folder' | 'unnamed'> {
  const { backend, location } = (await import('@kn/data/internal')).parseAddress(address);
  if (
    /\.(?:(?:csv|tsv|json|jsonl|ndjson)(?:\.gz)?|parquet|xlsx)$/i.test(location) &&
    (backend === 'file' || backend === 's3')
  )
    return 'named';
  if (backend !== 'file') return 'other';
  return /[/\\]$/.test(location) || statSync(location, { throwIfNoEntry: false })?.isDirectory() ? 'folder' : 'unnamed';
}

/** The flags about reading, as a source's config. A store that is no file gets none of them. */
export async function sourceConfig(address: string, flags: FileFlags): Promise<BackendConfig> {
  const kind = await kindOfAddress(address);
  if (kind === 'other') return {};
  const { null: nullValues, header, infer, ...reading } = picked(flags, READING);
  return defined({
    ...reading,
    nullValues,
    // Commander gives true for a `--no-` flag that is absent, where the backend must be left to detect.
    header: header === false ? false : undefined,
    infer: infer === false ? false : undefined,
    format: flags.inputFormat ?? (kind === 'unnamed' ? flags.format : undefined),
  });
}

/** `--delimiter` is the source's if that is a file, and else the target's. */
export async function targetConfig(address: string, source: string, flags: FileFlags): Promise<BackendConfig> {
  const kind = await kindOfAddress(address);
  if (kind === 'other') return {};
  return defined({
    ...picked(flags, BOTH_WAYS),
    format: kind === 'named' ? undefined : flags.format,
    delimiter: (await kindOfAddress(source)) === 'other' ? flags.delimiter : undefined,
    pretty: flags.pretty,
  });
}
