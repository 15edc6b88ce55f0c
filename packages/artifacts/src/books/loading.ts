import { ConfigurationError, RecordNotFoundError, SerializationError } from '@kn/data';
import { showValue, suggest } from '@kn/data/driver';
import type { ArtifactBank } from '../banks/artifact-bank.js';
import { count, object, optional, word } from '../forms/fields.js';
import { readShape } from '../forms/shape.js';
import { bankOf, type Entry, entriesOf, isFullState, namesOf } from './entry.js';

export interface LoadOptions {
  /** The structure of a compiled artifact, as for `ArtifactBank.fromConfig`. Without it, that is inferred. */
  artifactConfig?: object;
}

export interface BookEntry {
  readonly index: number;
  /** Its field `name` or `title`, or one that ends so; without one, the artifact's name. */
  readonly name: string;
  readonly format: 'compiled' | 'full';
}

const LOAD = { artifactConfig: optional(object) };
const MAX_SUGGESTED = 1000;

/** Reads a file that holds one artifact, in either form. */
export async function loadArtifact(path: string, options: LoadOptions = {}): Promise<ArtifactBank> {
  const { artifactConfig } = readShape(options, LOAD, 'the options of loadArtifact');
  let only: Entry | undefined;
  for await (const entry of entriesOf(word(path, 'The path'))) {
    if (only) throw new SerializationError(`${entry.where} holds a second artifact. Read a book with loadFromBook.`);
    only = entry;
  }
  if (!only) throw new SerializationError(`${path} holds no artifact. Check the path.`);
  return bankOf(only, artifactConfig);
}

async function entryAt(path: string, index: number): Promise<Entry> {
  let seen = 0;
  for await (const entry of entriesOf(path)) if (seen++ === index) return entry;
  throw new RecordNotFoundError(`${path} has no entry at index ${index}: it has ${seen}, counted from 0.`);
}

async function entryNamed(path: string, name: string): Promise<Entry> {
  const titles = new Set<string>();
  let found: Entry | undefined;
  for await (const entry of entriesOf(path)) {
    const { title, artifact } = namesOf(entry);
    if (titles.size < MAX_SUGGESTED) titles.add(title);
    if (title !== name && artifact !== name) continue;
    if (found) {
      const lines = `lines ${found.line} and ${entry.line}`;
      throw new ConfigurationError(`${path} has ${showValue(name)} on ${lines}. Choose one by its "index".`);
    }
    found = entry;
  }
  if (found) return found;
  throw new RecordNotFoundError(`${path} has no entry ${showValue(name)}. ${suggest(name, titles)}`);
}

/** Reads one entry of a book, by its `index` or by a `name` that only it has. */
export async function loadFromBook(
  path: string,
  options: LoadOptions & ({ name: string; index?: undefined } | { index: number; name?: undefined }),
): Promise<ArtifactBank> {
  const shape = { ...LOAD, name: optional(word), index: optional(count) };
  const { name, index, artifactConfig } = readShape(options, shape, 'the options of loadFromBook');
  word(path, 'The path');
  if (name !== undefined && index === undefined) return bankOf(await entryNamed(path, name), artifactConfig);
  if (index !== undefined && name === undefined) return bankOf(await entryAt(path, index), artifactConfig);
  throw new ConfigurationError('loadFromBook takes either a "name" or an "index". Give one.');
}

export async function listBook(path: string): Promise<BookEntry[]> {
  const entries: BookEntry[] = [];
  for await (const entry of entriesOf(word(path, 'The path'))) {
    const format = isFullState(entry.json) ? 'full' : 'compiled';
    entries.push({ index: entries.length, name: namesOf(entry).title, format });
  }
  return entries;
}
