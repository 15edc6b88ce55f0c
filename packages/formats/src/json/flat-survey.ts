import { isUtf8 } from 'node:buffer';
import { type Field, KnError, type Value } from '@kn/data';
import { type Familiar, FamiliarRows, pastLine, windowOf } from '../infer/familiar-rows.js';
import type { Limits } from '../options.js';
import { LONGEST_LINE, takeAllLines } from '../text/windows.js';
import { BOOLEAN, FlatLines, FRACTION, NULL, OTHER, UNSURE, WHOLE } from './flat-lines.js';
import { JsonColumn } from './json-column.js';
import { repeatsName } from './records.js';
import { MANY_FIELDS } from './sparse-rows.js';

/** Whether such a zero keeps its sign depends on the rest of its record. */
const MINUS_ZERO = /-0(?:\.0+(?!\d)|e)/i;

/** Undefined for a value that the plain reader must see. */
function otherValue(lines: FlatLines, column: number): Value | undefined {
  try {
    const value = lines.value(column);
    if (typeof value === 'string') return value.isWellFormed() ? value : undefined;
    const text = lines.text(column);
    return MINUS_ZERO.test(text) || repeatsName({ text, value, line: 0 }) ? undefined : value;
  } catch (error) {
    if (KnError.is(error)) return undefined;
    throw error;
  }
}

const spelled = (text: string): string => Buffer.from(text).toString('hex').replace(/../g, '\\x$&');

/** The lines that have known members in the known order, and would teach no column anything. */
function familiarLine(names: readonly string[], columns: readonly JsonColumn[], records: number): Familiar[] {
  const after = ' *(?:, *(?=")|(?=\\}))';
  const members = columns.flatMap((column, position): Familiar[] => {
    const { pattern, uniqueness } = column.familiar(records);
    const [label, value] = [`${spelled(JSON.stringify(names[position]))}: *`, `(?:${pattern})${after}`];
    return uniqueness ? [{ pattern: label }, { pattern: value, uniqueness }] : [{ pattern: `(?:${label}${value})?` }];
  });
  return [{ pattern: '\\{ *(?=")' }, ...members, { pattern: '\\}\\r?\\n' }];
}

/**
 * The survey of a file in which every line is one sound record in UTF-8, with nothing to warn of.
 * At the first sign of anything else it gives undefined.
 */
export async function surveyLines(
  chunks: AsyncIterable<Buffer>,
  limits: Limits,
): Promise<{ fields: Field[]; count: number } | undefined> {
  const lines = new FlatLines(limits);
  const { names, kinds, numbers } = lines;
  const columns: JsonColumn[] = [];
  let count = 0;
  /** Of the lines that were read one by one: their members, and the columns that were gone through for them. */
  let members = 0;
  let visits = 0;

  const familiar = new FamiliarRows();

  /** Gives where the next line starts. */
  function addLine(at: number): number {
    const next = lines.read(at);
    if (next === UNSURE) return next;
    if (!lines.blank) count++;
    while (columns.length < names.length) columns.push(new JsonColumn(columns.length));
    for (let position = 0; position < kinds.length; position++) {
      const kind = kinds[position] as number;
      const column = columns[position] as JsonColumn;
      if (kind >= NULL) members++;
      if (kind <= NULL) continue;
      // Of text and booleans, only the kind counts.
      const value = kind === OTHER ? otherValue(lines, position) : kind === BOOLEAN || '';
      if (value === undefined) return UNSURE;
      if (kind === WHOLE || kind === FRACTION) column.addShort(numbers[position] as number);
      else column.add(value);
    }
    visits += kinds.length;
    // The plain survey goes by each record's own members.
    return kinds.length > MANY_FIELDS && visits > 16 * members ? UNSURE : next;
  }

  function take(bytes: Buffer): number | undefined {
    const text = windowOf(bytes);
    if (!isUtf8(bytes.subarray(0, text.length))) return undefined;
    lines.open(bytes);
    for (let at = 0; at < text.length; ) {
      // A familiar line is not measured.
      if (text.length <= limits.maxRecordBytes) {
        at = familiar.skim(text, at);
        count += familiar.count;
      }
      if (at === text.length) break;
      const end = Math.min(text.length, pastLine(bytes, at + familiar.nextStride()));
      while (at < end && at !== UNSURE) at = addLine(at);
      if (at === UNSURE) return undefined;
      familiar.learn(familiarLine(names, columns, count));
    }
    return text.length;
  }

  const sure = await takeAllLines(chunks, take, Math.min(LONGEST_LINE, limits.maxRecordBytes));
  // A lone record may be a wrapper.
  if (!sure || count < 2) return undefined;
  return { fields: columns.map((column, at) => column.field(names[at] as string, count)), count };
}
