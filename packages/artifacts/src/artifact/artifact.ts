import type { ValueObject } from '@kn/data';
import { extras, field, listOf, optional, text, timestamp, word, words } from '../forms/fields.js';
import { newId } from '../forms/ids.js';
import { instance, labelOf, nested, readShape } from '../forms/shape.js';
import { fromJson, jsonOf } from '../forms/stored-form.js';
import { type ProvenanceOptions, ProvenanceRecord } from './provenance.js';
import { type ArtifactStatus, checkTransition, status } from './status.js';

export interface StatusChange {
  readonly from: ArtifactStatus;
  readonly to: ArtifactStatus;
  readonly reason: string;
  readonly timestamp: string;
}

export type ArtifactOptions = Partial<Omit<Artifact, 'provenance' | 'isApproved' | 'isReviewable' | 'toJSON'>> & {
  provenance?: ProvenanceOptions;
};

const matching = (pattern: RegExp) => (value: unknown) => typeof value === 'string' && pattern.test(value);

/** The ids of other records in the collection hold a colon, so an artifact's can never be one of them. */
export const isArtifactId: (value: unknown) => boolean = matching(/^\w[\w.-]{0,127}$/);

const isVersion: (value: unknown) => boolean = matching(/^\d{1,15}\.\d{1,15}\.\d{1,15}$/);

const SHAPE = {
  id: optional(field('1 to 128 letters, digits, _, . and -', isArtifactId), () => newId('art')),
  type: optional(word, 'content'),
  name: optional(text, ''),
  version: optional(field('three numbers, such as "1.0.0"', isVersion), '1.0.0'),
  status: optional(status, 'draft'),
  content: extras,
  contentSchema: optional(word, null),
  provenance: optional(instance(ProvenanceRecord), () => new ProvenanceRecord()),
  tags: words,
  rubricIds: words,
  evaluationIds: words,
  statusHistory: listOf(nested({ from: status, to: status, reason: text, timestamp })),
  corpusId: optional(word, null),
  createdAt: timestamp,
  updatedAt: timestamp,
};

/** One version of a work product. It is a copy: to change what is stored, use an `ArtifactRegistry`. */
export class Artifact {
  /** The same for all versions. */
  declare readonly id: string;
  declare readonly type: string;
  declare readonly name: string;
  declare readonly version: string;
  declare readonly status: ArtifactStatus;
  declare readonly content: ValueObject;
  /** The id of the schema that the content must meet. */
  declare readonly contentSchema: string | null;
  declare readonly provenance: ProvenanceRecord;
  declare readonly tags: readonly string[];
  declare readonly rubricIds: readonly string[];
  /** Of this version. `provenance.reviewHistory` also has those of earlier ones. */
  declare readonly evaluationIds: readonly string[];
  /** Of this version. */
  declare readonly statusHistory: readonly StatusChange[];
  /** The corpus that this is an item of. */
  declare readonly corpusId: string | null;
  /** When the first version was made, as ISO 8601. */
  declare readonly createdAt: string;
  declare readonly updatedAt: string;

  constructor(options: ArtifactOptions = {}) {
    Object.assign(this, readShape(options, SHAPE, labelOf('artifact', options)));
  }

  static fromJSON(json: unknown): Artifact {
    return fromJson('kn.artifact', json, 'The artifact', (fields) => new Artifact(fields));
  }

  get isApproved(): boolean {
    return this.status === 'approved';
  }

  get isReviewable(): boolean {
    return ['draft', 'pending_review', 'needs_revision'].includes(this.status);
  }

  toJSON(): ValueObject {
    return jsonOf('kn.artifact', this);
  }
}

/** The artifact as it is after each of these steps. Throws if the lifecycle lacks one. */
export function walk(start: Artifact, steps: readonly ArtifactStatus[], reason: string): Artifact[] {
  let artifact = start;
  return steps.map((to) => {
    checkTransition(artifact.status, to, artifact.id);
    const updatedAt = new Date().toISOString();
    const statusHistory = [...artifact.statusHistory, { from: artifact.status, to, reason, timestamp: updatedAt }];
    artifact = new Artifact({ ...artifact, status: to, statusHistory, updatedAt });
    return artifact;
  });
}
