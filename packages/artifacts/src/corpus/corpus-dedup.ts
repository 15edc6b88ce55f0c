import type { ValueObject } from '@kn/data';
import type { Artifact } from '../artifact/artifact.js';
import { hasCode } from '../errors.js';
import { digestOf } from '../forms/ids.js';
import type { ArtifactRegistry } from '../registry/artifact-registry.js';
import { type DedupChecker, type DedupResult, resultOf } from './dedup-checker.js';

export interface AddedItem {
  /** The new item; for an exact duplicate, the one that was already there. */
  readonly artifact: Artifact;
  /** Null if the corpus does not look for duplicates. */
  readonly dedup: DedupResult | null;
}

/**
 * Keeps exact duplicates out of one corpus. The items are the authority and the checker only an index of them, since
 * a process may die between the two writes, and items can be revised or archived through the registry.
 */
export class CorpusDedup {
  #synced: Promise<void> | undefined;

  constructor(
    private readonly registry: ArtifactRegistry,
    private readonly corpusId: string,
    readonly checker: DedupChecker,
  ) {}

  async *#held(signal: AbortSignal | undefined): AsyncGenerator<[ValueObject, string]> {
    for await (const { id, content, status } of this.registry.stream({ corpusId: this.corpusId, signal })) {
      if (status === 'archived') await this.checker.remove(id);
      else yield [content, id];
    }
  }

  async #sync(signal: AbortSignal | undefined): Promise<void> {
    this.#synced ??= this.checker.registerAll(this.#held(signal), { signal }).catch((error: unknown) => {
      this.#synced = undefined;
      throw error;
    });
    return this.#synced;
  }

  #holds(item: Artifact, hash: string): boolean {
    return item.status !== 'archived' && this.checker.computeHash(item.content) === hash;
  }

  /** Whether a match still stands. If it does not, the index is put right. */
  async #confirm(id: string, hash: string | null, signal: AbortSignal | undefined): Promise<boolean> {
    const item = await this.registry.get(id);
    if (!item || item.status === 'archived') await this.checker.remove(id);
    else if (hash === null || this.#holds(item, hash)) return true;
    else await this.checker.register(item.content, id, { signal });
    return false;
  }

  async check(content: ValueObject, signal: AbortSignal | undefined): Promise<DedupResult> {
    await this.#sync(signal);
    for (;;) {
      const result = await this.checker.check(content, { signal });
      const { exactMatchId, contentHash, similarItems } = result;
      let sound = exactMatchId === null || (await this.#confirm(exactMatchId, contentHash, signal));
      for (const { recordId } of similarItems) sound = (await this.#confirm(recordId, null, signal)) && sound;
      if (sound) return result;
    }
  }

  /** An item's id comes from its hash, so of two writers with the same content the database lets only one through. */
  async add(content: ValueObject, create: (id: string) => Promise<Artifact>, signal?: AbortSignal): Promise<AddedItem> {
    const dedup = await this.check(content, signal);
    const { exactMatchId, contentHash } = dedup;
    if (exactMatchId !== null) return { artifact: await this.registry.getOrThrow(exactMatchId), dedup };
    for (let slot = 0; ; slot++) {
      const id = `art_${digestOf(this.corpusId, contentHash, String(slot)).slice(0, 24)}`;
      try {
        const artifact = await create(id);
        await this.checker.register(content, id);
        return { artifact, dedup };
      } catch (error) {
        if (!hasCode(error, 'DUPLICATE_RECORD')) throw error;
      }
      const taken = await this.registry.getOrThrow(id);
      if (this.#holds(taken, contentHash)) return { artifact: taken, dedup: resultOf(contentHash, id) };
    }
  }
}
