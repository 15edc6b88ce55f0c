import { type Database, type Query, RecordNotFoundError, SerializationError, type ValueObject } from '@kn/data';
import { showValue } from '@kn/data/driver';
import { Artifact, isArtifactId } from '../artifact/artifact.js';
import { count, word } from '../forms/fields.js';
import { nextOrder } from '../forms/ids.js';
import type { Shaped } from '../forms/shape.js';
import { type RubricEvaluation, readEvaluation } from '../rubrics/evaluation.js';
import { Shelf } from '../storage/shelf.js';
import type { QUERY } from './options.js';

interface Entry {
  /** Rises with every write of the artifact. */
  revision: number;
  /** Sorts artifacts by their creation. */
  order: number;
  artifact: Artifact;
}

const readEntry = ({ revision, order, artifact }: ValueObject): Entry => ({
  revision: count(revision, '"revision"'),
  order: count(order, '"order"'),
  artifact: readStoredArtifact(artifact),
});

/** Defaults must not stand in for what a damaged record has lost. */
function readStoredArtifact(stored: unknown): Artifact {
  const artifact = new Artifact(stored as object);
  const lost = Object.keys(artifact).find((key) => !Object.hasOwn(stored ?? {}, key));
  if (lost) word(undefined, `"${lost}"`);
  return artifact;
}

export function missingArtifact(id: string, version?: string): RecordNotFoundError {
  const what = `${version === undefined ? '' : `version ${showValue(version)} of the `}artifact ${showValue(id)}`;
  return new RecordNotFoundError(`There is no ${what}. Check the id, and the registry's database.`, { id });
}

/** What a change writes: the artifact as it is to be, and the version that it replaces, if it is a new one. */
export interface Change {
  readonly artifact: Artifact;
  readonly superseded?: Artifact;
}

/**
 * The records of artifacts. Each has a head, which holds its current version. A change first writes whatever else it
 * needs, then replaces the head if that is still the one it read. That write is the only commit, so no transaction is
 * needed, and a crash leaves at most a record that nothing points to.
 */
export class ArtifactStore {
  readonly evaluations: Shelf<RubricEvaluation>;
  readonly #heads: Shelf<Entry>;
  readonly #versions: Shelf<Entry>;

  constructor(db: Database) {
    this.#heads = new Shelf(db, 'kn.artifact', '', readEntry);
    this.#versions = new Shelf(db, 'kn.artifact-version', 'artifact-version:', readEntry);
    this.evaluations = new Shelf(db, 'kn.evaluation', 'evaluation:', readEvaluation);
  }

  create(artifact: Artifact): Promise<void> {
    return this.#heads.create(artifact.id, { revision: 1, order: nextOrder(), artifact });
  }

  async get(id: string): Promise<Artifact | null> {
    return isArtifactId(word(id, "An artifact's id")) ? ((await this.#heads.read(id))?.artifact ?? null) : null;
  }

  async require(id: string): Promise<Artifact> {
    const artifact = await this.get(id);
    if (!artifact) throw missingArtifact(id);
    return artifact;
  }

  /** `decide` may run again after a lost race. Giving the artifact that it received writes nothing. */
  async change(id: string, decide: (current: Artifact) => Change | Promise<Change>): Promise<Artifact> {
    if (!isArtifactId(word(id, "An artifact's id"))) throw missingArtifact(id);
    const stored = await this.#heads.change(id, async (head) => {
      if (!head) throw missingArtifact(id);
      const { artifact, superseded } = await decide(head.artifact);
      if (artifact === head.artifact) return head;
      if (superseded) {
        // A writer that has lost the race holds an older revision, and must not replace the winner's copy.
        const copy = { ...head, artifact: superseded };
        await this.#versions.modify(`${id}:${superseded.version}`, (other) =>
          other && other.revision > head.revision ? undefined : copy,
        );
      }
      return { ...head, revision: head.revision + 1, artifact };
    });
    return stored.artifact;
  }

  /** The versions before `current`, oldest first; with `only`, that one or none. */
  async earlier({ id, version }: Artifact, only?: string): Promise<Artifact[]> {
    const [major, minor, patch] = version.split('.');
    const versions = Array.from({ length: Number(patch) }, (_, number) => `${major}.${minor}.${number}`);
    const keys = versions.filter((one) => only === undefined || one === only).map((one) => `${id}:${one}`);
    return complete(await this.#versions.readAll(keys), keys, id).map(({ artifact }) => artifact);
  }

  async evaluationsOf(id: string, ids: readonly string[]): Promise<RubricEvaluation[]> {
    return complete(await this.evaluations.readAll(ids), ids, id);
  }

  #select({ artifactType, status, tags, corpusId, limit, offset }: Shaped<typeof QUERY>): Query {
    let query = this.#heads.query;
    if (artifactType !== undefined) query = query.filter('artifact.type', '=', artifactType);
    if (status !== undefined) query = query.filter('artifact.status', 'in', status);
    if (corpusId !== undefined) query = query.filter('artifact.corpusId', '=', corpusId);
    for (const tag of tags) query = query.filter('artifact.tags', 'contains', tag);
    if (offset !== undefined) query = query.offset(offset);
    return limit === undefined ? query : query.limit(limit);
  }

  async *stream(filters: Shaped<typeof QUERY>): AsyncGenerator<Artifact> {
    for await (const { artifact } of this.#heads.stream(this.#select(filters).sort('order'), filters.signal)) {
      yield artifact;
    }
  }

  count(filters: Shaped<typeof QUERY>): Promise<number> {
    filters.signal?.throwIfAborted();
    return this.#heads.count(this.#select(filters));
  }
}

function complete<T>(found: readonly (T | null)[], keys: readonly string[], id: string): T[] {
  if (!found.includes(null)) return found as T[];
  const key = keys[found.indexOf(null)];
  throw new SerializationError(`The artifact "${id}" has lost its record "${key}". Restore it from a backup.`, { id });
}
