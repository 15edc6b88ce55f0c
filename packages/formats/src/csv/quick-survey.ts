import { isUtf8 } from 'node:buffer';
import { KnError } from '@kn/data';
import { FamiliarRows, pastLine, windowOf } from '../infer/familiar-rows.js';
import { type FormatOptions, limitsOf } from '../options.js';
import { LONGEST_LINE, takeAllLines } from '../text/windows.js';
import { CsvSplitter } from './csv-splitter.js';
import { CsvSurvey } from './csv-survey.js';
import { headingOf } from './csv-table.js';
import type { Dialect } from './dialect.js';

const DELIMITERS: Readonly<Record<string, string>> = { ',': ',', ';': ';', '\t': '\\t', '|': '\\|' };

/** Whether `surveyQuickly` is worth trying. The text must be UTF-8 besides. */
export function isSkimmable({ delimiter, padded, skip }: Dialect, options: FormatOptions): boolean {
  const roomy = limitsOf(options).maxRecordBytes >= 4 * LONGEST_LINE;
  return Object.hasOwn(DELIMITERS, delimiter) && !padded && skip === 0 && roomy && !options.nullValues?.length;
}

class Skimmer {
  survey: CsvSurvey | undefined;
  readonly #dialect: Dialect;
  readonly #options: FormatOptions;
  readonly #splitter: CsvSplitter;
  readonly #familiar = new FamiliarRows();

  constructor(dialect: Dialect, options: FormatOptions) {
    this.#dialect = dialect;
    this.#options = options;
    this.#splitter = new CsvSplitter('', dialect, limitsOf(options));
  }

  /** Shows the survey whole records from the start of `bytes`, and gives how many bytes they take. */
  #examine(bytes: Buffer): number | undefined {
    for (let reach = this.#familiar.nextStride(); ; reach *= 2) {
      const end = pastLine(bytes, reach);
      const text = bytes.toString('utf8', 0, end);
      // DOS programs end a file with Ctrl-Z, which only the plain survey knows of.
      if (text.includes('\x1a')) return undefined;
      const { records, used } = this.#splitter.split(text, false);
      if (used === 0 && end === bytes.length) return 0;
      if (used === 0) {
        reach = end;
        continue;
      }
      if (!this.survey && records.problems.has(0)) return undefined;
      const from = this.survey || this.#options.header === false ? 0 : 1;
      this.survey ??= new CsvSurvey(headingOf(records, this.#dialect, this.#options), this.#dialect, this.#options);
      this.survey.add(records, from);
      this.#familiar.learn(this.survey.familiar(DELIMITERS[this.#dialect.delimiter] as string));
      return used === text.length ? end : Buffer.byteLength(text.slice(0, used));
    }
  }

  /** Gives how many bytes it has used, or undefined to leave the file to the plain survey. */
  take(bytes: Buffer): number | undefined {
    const text = windowOf(bytes);
    let at = 0;
    while (at < text.length) {
      at = this.#familiar.skim(text, at);
      this.survey?.addFamiliar(this.#familiar.count);
      if (at === text.length) break;
      const used = this.#examine(bytes.subarray(at));
      if (used === undefined) return undefined;
      if (used === 0) break;
      at += used;
    }
    return isUtf8(bytes.subarray(0, at)) ? at : undefined;
  }
}

/** What the plain survey would find. Undefined at the first sign of anything that needs its errors or its decoding. */
export async function surveyQuickly(
  chunks: AsyncIterable<Buffer>,
  dialect: Dialect,
  options: FormatOptions,
): Promise<CsvSurvey | undefined> {
  const skimmer = new Skimmer(dialect, options);
  const take = (bytes: Buffer): number | undefined => {
    try {
      return skimmer.take(bytes);
    } catch (error) {
      // Its line number would not count the rows that were skimmed.
      if (KnError.is(error)) return undefined;
      throw error;
    }
  };
  return (await takeAllLines(chunks, take)) ? skimmer.survey : undefined;
}
