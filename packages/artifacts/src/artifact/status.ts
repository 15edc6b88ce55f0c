import { InvalidTransitionError } from '../errors.js';
import { type Field, oneOf } from '../forms/fields.js';

export const ArtifactStatus = {
  DRAFT: 'draft',
  PENDING_REVIEW: 'pending_review',
  IN_REVIEW: 'in_review',
  NEEDS_REVISION: 'needs_revision',
  APPROVED: 'approved',
  REJECTED: 'rejected',
  SUPERSEDED: 'superseded',
  ARCHIVED: 'archived',
} as const;

export type ArtifactStatus = (typeof ArtifactStatus)[keyof typeof ArtifactStatus];

export const status: Field<ArtifactStatus> = oneOf(Object.values(ArtifactStatus));

const NEXT: Readonly<Record<ArtifactStatus, readonly ArtifactStatus[]>> = {
  draft: ['pending_review', 'archived', 'superseded'],
  pending_review: ['in_review', 'draft', 'archived'],
  in_review: ['approved', 'needs_revision', 'rejected'],
  needs_revision: ['draft', 'archived', 'superseded'],
  approved: ['superseded', 'archived'],
  rejected: ['archived'],
  superseded: ['archived'],
  archived: [],
};

export function checkTransition(from: ArtifactStatus, to: ArtifactStatus, id?: string): void {
  if (NEXT[from].includes(to)) return;
  const subject = id === undefined ? '' : ` of the artifact "${id}"`;
  const choices = from === 'archived' ? 'That status is final' : `It can become: ${NEXT[from].join(', ')}`;
  throw new InvalidTransitionError(`Invalid transition${subject} from ${from} to ${to}. ${choices}.`, { id });
}

/** Throws `InvalidTransitionError` unless the lifecycle has this step. */
export function validateTransition(from: ArtifactStatus, to: ArtifactStatus): void {
  checkTransition(status(from, 'The first status'), status(to, 'The second status'));
}

const TO_REVIEW: readonly ArtifactStatus[] = ['needs_revision', 'draft', 'pending_review', 'in_review'];

/** The steps from `from` to `in_review`. Where no way leads there, one step that `checkTransition` will refuse. */
export function stepsToReview(from: ArtifactStatus): ArtifactStatus[] {
  return TO_REVIEW.includes(from) ? TO_REVIEW.slice(TO_REVIEW.indexOf(from) + 1) : ['pending_review'];
}
