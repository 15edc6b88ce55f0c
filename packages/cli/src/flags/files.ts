import { statSync } from 'node:fs';
import type { BackendConfig } from '@kn/data';
import { type Command, Option } from 'commander';
import { byteSize, count, repeated } from './values.js';

export const FILE_FORMATS = ['csv', 'tsv', 'json', 'jsonl', 'ndjson', 'parquet', 'xlsx'];

export interface FileFlags {
  readonly format?: string;
  readonly inputFormat?: string;
  readonly delimiter?: string;
  readonly encoding?: string;
  readonly header?: boolean;
  readonly skipRows?: number;
  readonly null?: string[];
  readonly dateFormat?: string;
  readonly decimal?: string;
  readonly infer?: boolean;
  readonly root?: string;
  readonly flatten?: boolean;
  readonly rawCells?: boolean;
  readonly pretty?: boolean;
  readonly maxRecordBytes?: number;
  readonly maxDepth?: number;
  readonly maxFields?: number;
}

/** `--format` is for commands that write nothing else; those that do declare it themselves. */
export function addFileFlags(command: Command, withFormat: boolean): Command {
  command.optionsGroup('Reading files (each is detected unless given):');
  if (withFormat)
    command.addOption(
      new Option('--format <format>', 'for standard input, or a file with no known ending').choices(FILE_FORMATS),
    );
  else
    command.addOption(
      new Option('--input-format <format>', 'for standard input, or a file with no known ending').choices(FILE_FORMATS),
    );
  return command
    .option('--delimiter <char>', 'what separates cells, such as ";" or tab')
    .option('--encoding <name>', 'such as utf-16le or windows-1251')
    .option('--no-header', 'the first row is data')
    .option('--skip-rows <n>', 'rows above the table', count)
    .option('--null <text>', 'a cell that means null, such as NA; repeatable', repeated)
    .option('--date-format <pattern>', 'such as DD/MM/YYYY')
    .option('--decimal <mark>', '"." or ","')
    .option('--no-infer', 'read every cell as text')
    .option('--root <path>', 'where the records are inside a JSON wrapper')
    .option('--flatten', 'turn nested objects into columns')
    .option('--raw-cells', 'do not guard text that a spreadsheet would run as a formula')
    .option('--max-record-bytes <size>', 'the largest record (default: 64MB)', byteSize)
    .option('--max-depth <n>', 'the deepest nesting (default: 256)', count)
    .option('--max-fields <n>', 'the most fields (default: 10000)', count);
}

const defined = (config: BackendConfig): BackendConfig =>
  Object.fromEntries(Object.entries(config).filter(([, value]) => value !== undefined));

/** Whether an address is of files, and if so whether its name leaves their format open. */
export async function kindOfAddress(address: string): Promise<'other' | 'named' | 'folder' | 'unnamed'> {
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
export async function sourceConfig(
  address: string,
  flags: FileFlags,
  format = flags.inputFormat ?? flags.format,
): Promise<BackendConfig> {
  const kind = await kindOfAddress(address);
  if (kind === 'other') return {};
  const {
    delimiter,
    encoding,
    skipRows,
    dateFormat,
    decimal,
    root,
    flatten,
    rawCells,
    maxRecordBytes,
    maxDepth,
    maxFields,
  } = flags;
  const switches = {
    header: flags.header === false ? false : undefined,
    infer: flags.infer === false ? false : undefined,
  };
  const reading = {
    delimiter,
    encoding,
    skipRows,
    dateFormat,
    decimal,
    root,
    flatten,
    rawCells,
    maxRecordBytes,
    maxDepth,
    maxFields,
  };
  return defined({
    ...reading,
    ...switches,
    nullValues: flags.null,
    format: flags.inputFormat ?? (kind === 'unnamed' ? format : undefined),
  });
}

/** `--delimiter` is the source's if that is a file, and else the target's. */
export async function targetConfig(address: string, source: string, flags: FileFlags): Promise<BackendConfig> {
  const kind = await kindOfAddress(address);
  if (kind === 'other') return {};
  const delimiter = (await kindOfAddress(source)) === 'other' ? flags.delimiter : undefined;
  const { format, rawCells, pretty, maxRecordBytes, maxDepth, maxFields } = flags;
  return defined({
    format: kind === 'named' ? undefined : format,
    delimiter,
    rawCells,
    pretty,
    maxRecordBytes,
    maxDepth,
    maxFields,
  });
}
