import { ConcurrencyError, ConfigurationError, KnError } from '@kn/data';
import { messageOf, redact, showValue, suggest } from '@kn/data/driver';
import { Artifact, walk } from '../artifact/artifact.js';
import { stepsToReview } from '../artifact/status.js';
import { EvaluationError } from '../errors.js';
import { percent, type RubricEvaluation, readEvaluation } from '../rubrics/evaluation.js';
import type { RubricExecutor } from '../rubrics/executor.js';
import type { Rubric } from '../rubrics/rubric.js';
import type { RubricRegistry } from '../rubrics/rubric-registry.js';
import { moveThrough, type Parts } from './lifecycle.js';

export interface Review {
  readonly artifact: Artifact;
  readonly evaluations: RubricEvaluation[];
}

const underReview = (current: Artifact, reviewed: Artifact): boolean =>
  current.status === 'in_review' && current.version === reviewed.version;

/** Takes an artifact into review, scores it, and stores the verdict. */
export class Reviewer {
  constructor(
    private readonly parts: Parts,
    private readonly rubrics: RubricRegistry,
    private readonly executor: RubricExecutor,
  ) {}

  /** The artifact's rubrics. Whatever would stop a review from running is thrown here, before anything changes. */
  async prepare(artifact: Artifact): Promise<Rubric[]> {
    const { type } = artifact;
    const ids = this.parts.rules.rubricIdsOf(artifact);
    if (ids.length === 0 && this.parts.rules.of(type).requiresApproval) {
      throw new ConfigurationError(`The artifact type ${showValue(type)} requires approval. Give it "rubrics".`);
    }
    const rubrics: Rubric[] = [];
    for (const id of ids) {
      const rubric = await this.rubrics.get(id);
      if (!rubric) {
        const hint = suggest(
          id,
          (await this.rubrics.list()).map((one) => one.id),
        );
        const subject = `The ${type} ${showValue(artifact.name)}`;
        throw new ConfigurationError(`${subject} needs the rubric ${showValue(id)}. Register it. ${hint}`);
      }
      this.executor.check(rubric);
      rubrics.push(rubric);
    }
    return rubrics;
  }

  /** One that is already in review is reviewed anew, since the process that began it may have died. */
  async review(id: string, signal: AbortSignal | undefined): Promise<Review> {
    signal?.throwIfAborted();
    let rubrics: Rubric[] = [];
    const reviewed = await moveThrough(this.parts, id, async (current) => {
      const states = walk(current, stepsToReview(current.status), 'Submitted for review');
      await this.parts.rules.checkContent(current);
      rubrics = await this.prepare(current);
      return states;
    });
    const evaluations: RubricEvaluation[] = [];
    let artifact: Artifact;
    try {
      const about = { targetId: id, targetType: reviewed.type, targetVersion: reviewed.version, signal };
      for (const rubric of rubrics) {
        evaluations.push(readEvaluation(await this.executor.evaluate(rubric, reviewed.content, about)));
      }
      for (const evaluation of evaluations) await this.parts.store.evaluations.create(evaluation.id, evaluation);
      artifact = await moveThrough(this.parts, id, (current) => this.#verdict(current, reviewed, evaluations));
    } catch (error) {
      throw await this.#abandon(reviewed, error, signal);
    }
    await this.parts.hooks.fire('reviewComplete', artifact);
    return { artifact, evaluations };
  }

  #verdict(current: Artifact, reviewed: Artifact, evaluations: readonly RubricEvaluation[]): Artifact[] {
    const { id, type, version, status, provenance } = current;
    if (!underReview(current, reviewed)) {
      const message = `The artifact "${id}" changed during its review: version ${version} is now ${status}. Read it again.`;
      throw new ConcurrencyError(message, { id });
    }
    const { approvalThreshold } = this.parts.rules.of(type);
    const faults = evaluations.flatMap(({ rubricId, passed, weightedScore }) => {
      if (!passed) return `The rubric ${rubricId} failed.`;
      if (weightedScore >= approvalThreshold) return [];
      return `The rubric ${rubricId} gave ${percent(weightedScore)}; approval takes ${percent(approvalThreshold)}.`;
    });
    const ids = evaluations.map((evaluation) => evaluation.id);
    const scored = new Artifact({
      ...current,
      rubricIds: this.parts.rules.rubricIdsOf(current),
      evaluationIds: [...current.evaluationIds, ...ids],
      provenance: { ...provenance, reviewHistory: [...provenance.reviewHistory, ...ids] },
    });
    if (faults.length > 0) return walk(scored, ['needs_revision'], faults.join(' '));
    return walk(scored, ['approved'], ids.length > 0 ? 'Every rubric passed.' : 'It has no rubrics.');
  }

  /** Takes the artifact out of review, and gives the error to throw. */
  async #abandon(reviewed: Artifact, error: unknown, signal: AbortSignal | undefined): Promise<unknown> {
    const { id } = reviewed;
    if (error instanceof ConcurrencyError && error.id === id) return error;
    const problem = redact(messageOf(error)).toWellFormed().replace(/\.$/, '');
    // If the store is what failed, the artifact stays in review, and the next submission takes it up from there.
    await moveThrough(this.parts, id, (current) =>
      underReview(current, reviewed) ? walk(current, ['needs_revision'], `The review broke off: ${problem}.`) : [],
    ).catch(() => undefined);
    if (signal?.aborted) return signal.reason;
    const details = { id, cause: error, retryable: KnError.is(error) && error.retryable };
    return new EvaluationError(`The review of the artifact "${id}" broke off: ${problem}. Submit it again.`, details);
  }
}
