import type { CollectionSchema, Notes } from '@kn/data/driver';
import type { FormatOptions } from '../options.js';
import { type CsvStyle, newStyle } from './csv-writer.js';

const NEWLINES: Readonly<Record<string, string>> = { CRLF: '\r\n', CR: '\r' };

/** What a file that is written anew loses of the stored one. */
export const TITLE_LINES = ['the lines above the header', { kind: 'title', dropped: true }] as const;

/** How to write a new file. One that takes the place of the file that its schema was read from keeps that one's dialect. */
export function styleFor(
  usual: string,
  { name, detected = {} }: CollectionSchema,
  given: FormatOptions,
  notes: Notes | undefined,
): { options: FormatOptions; style: CsvStyle } {
  const { delimiter, lineEnds = '', encoding = '', header = '', decimal, dates } = detected;
  if (delimiter === undefined) return { options: given, style: newStyle(usual, given) };
  const [label, ...marked] = encoding.split(' ');
  const options: FormatOptions = {
    ...given,
    delimiter: given.delimiter ?? delimiter,
    encoding: given.encoding ?? (label === 'utf-8' && marked.length > 0 ? 'utf-8-sig' : label),
    decimal: given.decimal ?? (decimal === ',' ? ',' : undefined),
  };
  if (/^line (?!1$)/.test(header)) notes?.notCarried(name, ...TITLE_LINES);
  if (dates !== undefined) notes?.warn(name, `Dates are now written as ISO 8601 (they were ${dates}).`);
  return { options, style: { ...newStyle(usual, options), newline: NEWLINES[lineEnds] ?? '\n' } };
}
