import { KnError, SerializationError, type ValueObject } from '@kn/data';
import { checkFormat, MAX_DEPTH, parseJson, showValue } from '@kn/data/driver';
import type { ArtifactBank } from '../banks/artifact-bank.js';
import { field, flag, optional, service, word } from '../forms/fields.js';
import { readShape } from '../forms/shape.js';
import { FORMAT } from '../forms/stored-form.js';
import { entriesOf, formatOf, jsonOfBank } from './entry.js';
import { textOf } from './file-text.js';
import { replaceFile } from './replacing.js';
import { MAX_ENTRY_LENGTH, Splitter } from './splitting.js';

export interface SaveOptions {
  /** True by default: just the fields and the sections' data. False keeps the whole state, as `toJSON` does. */
  compiled?: boolean;
}

const compiledBy = (options: SaveOptions, owner: string): boolean =>
  readShape(options, { compiled: optional(flag, true) }, `the options of ${owner}`).compiled;

/** What could not be read back is never written. */
function textOfBank(given: unknown, compiled: boolean, indent?: number): string {
  const bank = service<ArtifactBank>('an ArtifactBank', 'compile')(given, 'What is saved');
  const text = JSON.stringify(jsonOfBank(bank, compiled), null, indent);
  if (text.length > MAX_ENTRY_LENGTH) {
    const limit = `the limit of ${MAX_ENTRY_LENGTH} characters`;
    throw new SerializationError(`The artifact ${showValue(bank.name)} is longer than ${limit}. Split it.`);
  }
  parseJson(text, MAX_DEPTH);
  return `${text}\n`;
}

/** The format versions in a file, as far as it can be made out. A damaged file may be replaced. */
async function* formatsIn(path: string): AsyncGenerator<unknown> {
  let splitter = new Splitter(path);
  let atLineStart = true;
  for await (const part of textOf(path, true)) {
    // By lines, so that what follows a damaged one is still looked at.
    for (const line of part.split(/(?<=\n)/)) {
      if (atLineStart && line.startsWith('{')) splitter = new Splitter(path);
      atLineStart = line.endsWith('\n');
      try {
        for (const { text } of splitter.push(line)) yield formatOf(parseJson(text) as ValueObject);
      } catch (error) {
        if (!KnError.is(error)) throw error;
        splitter = new Splitter(path);
      }
    }
  }
}

function overwrite(path: string, contents: () => AsyncIterable<string> | Iterable<string>): Promise<void> {
  return replaceFile(word(path, 'The path'), async function* (exists) {
    for await (const format of exists ? formatsIn(path) : []) {
      if (typeof format === 'number' && format > FORMAT) checkFormat(format, FORMAT, path);
    }
    yield* contents();
  });
}

/** Writes one artifact as a JSON file, whole or not at all. Missing folders are made. */
export async function saveArtifact(artifact: ArtifactBank, path: string, options: SaveOptions = {}): Promise<void> {
  const text = textOfBank(artifact, compiledBy(options, 'saveArtifact'), 2);
  await overwrite(path, () => [text]);
}

/** Writes a book, a JSONL file with one artifact on each line, whole or not at all. */
export async function saveBook(
  artifacts: Iterable<ArtifactBank> | AsyncIterable<ArtifactBank>,
  path: string,
  options: SaveOptions = {},
): Promise<void> {
  const compiled = compiledBy(options, 'saveBook');
  const iterable = (given: unknown): boolean =>
    Symbol.iterator in Object(given) || Symbol.asyncIterator in Object(given);
  field('a list of artifacts', iterable)(artifacts, 'The first argument of saveBook');
  await overwrite(path, async function* () {
    for await (const artifact of artifacts) yield textOfBank(artifact, compiled);
  });
}

/** Adds an artifact to a book, whole or not at all. It copies the book to do so; write many at once with `saveBook`. */
export async function appendToBook(artifact: ArtifactBank, path: string, options: SaveOptions = {}): Promise<void> {
  const line = textOfBank(artifact, compiledBy(options, 'appendToBook'));
  await replaceFile(word(path, 'The path'), async function* (exists) {
    // In valid JSON, a line break can only be white space.
    for await (const { text } of exists ? entriesOf(path) : []) yield `${text.replace(/[\r\n]\s*/g, '')}\n`;
    yield line;
  });
}
