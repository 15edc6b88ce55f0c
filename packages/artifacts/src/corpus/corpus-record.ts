import type { ValueObject } from '@kn/data';
import type { Artifact } from '../artifact/artifact.js';
import { ArtifactStatus } from '../artifact/status.js';
import { ArtifactError } from '../errors.js';
import { count, extras, flag, optional, word, words } from '../forms/fields.js';
import { readShape, type Shaped } from '../forms/shape.js';
import { unseal } from '../forms/stored-form.js';
import { type DedupConfig, dedupConfig } from './dedup-config.js';

/** Keys may be snake_case. */
export interface CorpusConfig {
  name: string;
  /** The artifact type of the corpus itself. `corpus` by default. */
  corpusType?: string;
  /** `item` by default. */
  itemType?: string;
  /** For each item, besides those of its type. */
  rubricIds?: readonly string[];
  /** Whether an item is reviewed when it is added. By default its type decides. */
  autoReview?: boolean | null;
  /** Without it, duplicates are not looked for. */
  dedupConfig?: DedupConfig | null;
  metadata?: ValueObject;
}

export const SETTINGS = {
  itemType: optional(word, 'item'),
  rubricIds: words,
  autoReview: optional(flag, null),
  dedupConfig: optional(dedupConfig, null),
  metadata: extras,
};

const CONTENT = { ...SETTINGS, finalized: flag, itemIds: words, itemCount: count };

/** The content of a corpus's own artifact. `itemIds` and `itemCount` are those of the last `finalize`. */
export type CorpusContent = Shaped<typeof CONTENT>;

export function contentOf({ id, content }: Artifact): CorpusContent {
  if (content.kind !== 'kn.corpus') throw new ArtifactError(`The artifact "${id}" is no corpus. Check the id.`, { id });
  return unseal('kn.corpus', content, `The corpus "${id}"`, (fields) => readShape(fields, CONTENT, 'its content'));
}

/** The statuses of items that have not been removed. */
export const HELD: readonly ArtifactStatus[] = Object.values(ArtifactStatus).filter((one) => one !== 'archived');
