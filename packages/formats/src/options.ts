import { ConfigurationError } from '@kn/data';
import { checkOptions, MAX_DEPTH, MAX_FIELDS, type OptionRules } from '@kn/data/driver';
import { datePatternOf } from './infer/date-pattern.js';
import { encodingNamed } from './text/encodings.js';

export const FORMAT_NAMES = ['csv', 'tsv', 'json', 'jsonl', 'parquet', 'xlsx'] as const;

export type FormatName = (typeof FORMAT_NAMES)[number];

/** How a file is read and written. What is left out is detected. `OPTION_USES` says which formats take each. */
export interface FormatOptions {
  /** Overrides the file's extension. */
  format?: FormatName | 'ndjson';
  /** For writing. A name that ends in `.gz` implies `gzip`; reading goes by the bytes. */
  compression?: 'gzip' | 'none';
  /** One character, or `tab`. */
  delimiter?: string;
  /** A WHATWG label, such as `windows-1251` or `shift_jis`. */
  encoding?: string;
  /** With false, the first row is data and the fields are `column1`, `column2` and so on. */
  header?: boolean;
  /** How many lines, or rows of a sheet, come before the table. */
  skipRows?: number;
  /** Cells that mean null, besides the empty one. */
  nullValues?: readonly string[];
  /** The order of a date's parts, such as `DD/MM/YYYY`. */
  dateFormat?: string;
  /** The decimal mark. */
  decimal?: '.' | ',';
  /** With false, every CSV cell is text. */
  infer?: boolean;
  /** The dotted path to the records inside a JSON wrapper. */
  root?: string;
  /** Nested JSON objects become fields with dotted names. */
  flatten?: boolean;
  /** CSV text gets no apostrophe to keep a spreadsheet from running it, and reading removes none. */
  rawCells?: boolean;
  /** Indents a JSON array. */
  pretty?: boolean;
  /** Defaults to 64 MB. */
  maxRecordBytes?: number;
  /** Defaults to 256. */
  maxDepth?: number;
  /** Defaults to 10,000. */
  maxFields?: number;
}

const RULES: OptionRules<FormatOptions> = {
  format: [...FORMAT_NAMES, 'ndjson'],
  compression: ['gzip', 'none'],
  delimiter: 'string',
  encoding: 'string',
  header: 'boolean',
  skipRows: 'count',
  nullValues: 'strings',
  dateFormat: 'string',
  decimal: 'string',
  infer: 'boolean',
  root: 'string',
  flatten: 'boolean',
  rawCells: 'boolean',
  pretty: 'boolean',
  maxRecordBytes: 'size',
  maxDepth: 'size',
  maxFields: 'size',
};

/** Beyond these, the engine's own limits on strings and on the stack would be met first. */
const CEILINGS = { maxRecordBytes: 2 ** 28, maxDepth: 1024 } as const;

export function delimiterOf({ delimiter }: FormatOptions): string | undefined {
  const character = delimiter === 'tab' || delimiter === '\\t' ? '\t' : delimiter;
  if (character === undefined || /^[^"'\r\n\p{L}\p{N}.+\-\u{10000}-\u{10ffff}]$/u.test(character)) return character;
  throw new ConfigurationError(
    `${JSON.stringify(delimiter)} cannot be the delimiter. Give one character such as ";" or "|", or the word tab.`,
  );
}

/** Checks a backend's config: the format options, and the keys of its own that `own` lists. */
export function checkFormatOptions<T extends FormatOptions>(
  config: T,
  own: OptionRules<Omit<T, keyof FormatOptions>>,
  owner: string,
): void {
  checkOptions(config, { ...RULES, ...own } as OptionRules<T>, owner);
  delimiterOf(config);
  if (config.encoding !== undefined) encodingNamed(config.encoding);
  if (config.dateFormat !== undefined) datePatternOf(config.dateFormat);
  if (config.decimal !== undefined && config.decimal !== '.' && config.decimal !== ',') {
    throw new ConfigurationError(`The decimal mark must be "." or ",", not ${JSON.stringify(config.decimal)}.`);
  }
  for (const [key, most] of Object.entries(CEILINGS)) {
    if ((config[key as keyof typeof CEILINGS] ?? 0) > most) {
      throw new ConfigurationError(`The option "${key}" of ${owner} can be at most ${most}.`);
    }
  }
}

export interface Limits {
  readonly maxRecordBytes: number;
  readonly maxDepth: number;
  readonly maxFields: number;
}

export function limitsOf(options: FormatOptions): Limits {
  const { maxRecordBytes = 64 * 2 ** 20, maxDepth = MAX_DEPTH, maxFields = MAX_FIELDS } = options;
  return { maxRecordBytes, maxDepth, maxFields };
}
