import { createHash } from 'node:crypto';
import { ConfigurationError, Query, type ValueObject } from '@kn/data';
import { checkFormat, copyValue, isValueObject, showValue, stringifyJson, toTaggedJson } from '@kn/data/driver';
import type { MarkdownChunker } from '../chunking/markdown-chunker.js';
import type { Vector } from '../embedding/embedder.js';
import { extractHeadingMetadata } from '../headings/enrichment.js';

/** The format version of a knowledge base's records. */
export const KNOWLEDGE_FORMAT = 1;

/** A chunk record's data. Its metadata is what results carry. */
export interface StoredChunk {
  format: number;
  /** The id of the vector space that `vector` belongs to. */
  space: string;
  /** Changes when the text or the metadata does. */
  digest: string;
  text: string;
  vector: Vector;
}

export interface KnowledgeDocument {
  /** What results name as their source, such as a path or a URL. */
  source: string;
  /** Markdown. */
  text: string;
  /** Added to the metadata of each of its chunks, where `filters` can select by it. */
  metadata?: ValueObject;
}

/** A chunk as it should be stored, lacking only its vector. */
export interface PlannedChunk {
  readonly id: string;
  readonly digest: string;
  readonly text: string;
  readonly embeddingText: string;
  readonly metadata: ValueObject;
}

/** Hexadecimal, as some stores take ids for file names or compare them without case. */
export const hashOf = (text: string, digits: number): string =>
  createHash('sha256').update(text).digest('hex').slice(0, digits);

// An id is `chunk.ORIGIN.TEXT.PLACE`: one range scan lists an origin, and the ids alone tell which vectors can be reused.
const prefixOf = (origin?: string): string => (origin === undefined ? 'chunk.' : `chunk.${hashOf(origin, 16)}.`);

export const textHashOf = (id: string): string => id.split('.')[2] ?? '';

/** The chunks of one origin, or of all. */
export const chunksOf = (origin?: string): Query<StoredChunk> =>
  new Query<StoredChunk>().filter('id', 'startsWith', prefixOf(origin));

const OWN_KEYS = [
  ...['origin', 'source', 'headingPath', 'headingLevels', 'headingDisplay', 'nodeType', 'language'],
  ...['chunkIndex', 'lineNumber', 'charStart', 'charEnd', 'contentLength', 'mergedCount'],
];

export function userMetadata(given: unknown): ValueObject {
  const metadata = copyValue(given ?? {});
  if (!isValueObject(metadata)) throw new ConfigurationError('Metadata must be a plain object.');
  const taken = OWN_KEYS.find((key) => Object.hasOwn(metadata, key));
  if (taken)
    throw new ConfigurationError(`The metadata key ${showValue(taken)} is set by KnowledgeBase. Rename yours.`);
  return metadata;
}

export function planChunks(chunker: MarkdownChunker, origin: string, document: KnowledgeDocument): PlannedChunk[] {
  const { source } = document;
  const prefix = prefixOf(origin);
  const repeats = new Map<string, number>();
  return chunker.chunk(document.text).map(({ text, metadata: found }) => {
    const { headings, headingLevels, embeddingText = text, ...place } = found;
    const textHash = hashOf(embeddingText, 32);
    const repeat = repeats.get(textHash) ?? 0;
    repeats.set(textHash, repeat + 1);
    const own = { origin, source, ...extractHeadingMetadata(headings, headingLevels), ...place };
    const metadata = { ...document.metadata, ...own, contentLength: text.length };
    const digest = hashOf(stringifyJson(toTaggedJson({ text, metadata })), 32);
    return { id: `${prefix}${textHash}.${hashOf(`${repeat} ${source}`, 16)}`, digest, text, embeddingText, metadata };
  });
}

/** Throws for a chunk or manifest that a later release wrote. One that is only damaged may be replaced or deleted. */
export function refuseNewer(record: { readonly id: string; readonly data: { readonly format: unknown } } | null): void {
  const format = record?.data.format;
  if (typeof format !== 'number' || format <= KNOWLEDGE_FORMAT) return;
  checkFormat(format, KNOWLEDGE_FORMAT, `The record "${record?.id}" of the knowledge base`);
}
