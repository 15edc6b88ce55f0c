import { ConcurrencyError } from '@kn/data';
import { compareValues } from '@kn/data/driver';
import type { Artifact } from '../artifact/artifact.js';
import { hasCode } from '../errors.js';
import { seal } from '../forms/stored-form.js';
import type { ArtifactRegistry } from '../registry/artifact-registry.js';
import { contentOf, HELD } from './corpus-record.js';

const MAX_ROUNDS = 50;

/** Lists the items in the corpus's own artifact and reviews that, until the list is still right afterwards. */
export async function finalize(registry: ArtifactRegistry, id: string, signal?: AbortSignal): Promise<Artifact> {
  let reviewedVersion: string | undefined;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const parent = await registry.getOrThrow(id);
    const content = contentOf(parent);
    const itemIds: string[] = [];
    for await (const item of registry.stream({ corpusId: id, status: HELD, signal })) itemIds.push(item.id);
    const listed = content.finalized && compareValues(content.itemIds, itemIds) === 0;
    if (listed && (parent.isApproved || reviewedVersion === parent.version)) return parent;
    try {
      if (listed || parent.status === 'in_review' || parent.status === 'pending_review') {
        await registry.submitForReview(id, { signal });
        reviewedVersion = parent.version;
      } else {
        const newContent = seal('kn.corpus', { ...content, finalized: true, itemIds, itemCount: itemIds.length });
        await registry.revise({ artifactId: id, newContent, reason: 'Finalized', expectedVersion: parent.version });
      }
    } catch (error) {
      const overtaken = async (): Promise<boolean> =>
        compareValues(parent.toJSON(), (await registry.getOrThrow(id)).toJSON()) !== 0;
      if (!hasCode(error, 'CONCURRENCY', 'INVALID_TRANSITION') || !(await overtaken())) throw error;
    }
  }
  throw new ConcurrencyError(`The corpus "${id}" keeps changing. Stop its writers, then finalize it.`, {
    id,
    retryable: true,
  });
}
