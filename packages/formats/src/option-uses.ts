import { ConfigurationError } from '@kn/data';
import { FORMAT_NAMES, type FormatName, type FormatOptions } from './options.js';

const CSV = ['csv', 'tsv'] as const;
const JSONS = ['json', 'jsonl'] as const;
const SHEETS = [...CSV, 'xlsx'] as const;
const TEXTS = [...CSV, ...JSONS] as const;

export type FormatOption = Exclude<keyof FormatOptions, 'format' | 'compression'>;

/** The formats on which each option has an effect, as a file is read and as one is written. */
export const OPTION_USES: Readonly<
  Record<FormatOption, { readonly read: readonly FormatName[]; readonly write: readonly FormatName[] }>
> = {
  delimiter: { read: CSV, write: CSV },
  encoding: { read: TEXTS, write: TEXTS },
  header: { read: SHEETS, write: SHEETS },
  skipRows: { read: SHEETS, write: [] },
  nullValues: { read: SHEETS, write: [] },
  dateFormat: { read: CSV, write: [] },
  decimal: { read: CSV, write: CSV },
  infer: { read: CSV, write: [] },
  root: { read: JSONS, write: [] },
  flatten: { read: JSONS, write: [] },
  rawCells: { read: CSV, write: CSV },
  pretty: { read: [], write: ['json'] },
  maxRecordBytes: { read: [...TEXTS, 'xlsx'], write: [...TEXTS, 'xlsx'] },
  maxDepth: { read: JSONS, write: JSONS },
  maxFields: { read: [...TEXTS, 'xlsx'], write: FORMAT_NAMES },
};

/** Whether a value asks for nothing but what happens anyway. */
export function isDefault(option: FormatOption, value: unknown): boolean {
  const usual = option === 'header' || option === 'infer';
  return value === undefined || value === usual || (Array.isArray(value) && value.length === 0);
}

/** Refuses an option that has no effect on a file of this format. */
export function checkOptionsApply(options: FormatOptions, format: FormatName, file: string): void {
  for (const [option, { read, write }] of Object.entries(OPTION_USES) as [FormatOption, typeof OPTION_USES.root][]) {
    const formats = [...new Set([...read, ...write])];
    if (isDefault(option, options[option]) || formats.includes(format)) continue;
    throw new ConfigurationError(
      `The option "${option}" has no effect on ${file}, which is ${format}. It is for ${formats.join(', ')}. Leave it out.`,
    );
  }
}
