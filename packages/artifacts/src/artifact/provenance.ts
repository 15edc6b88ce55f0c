import type { ValueObject } from '@kn/data';
import { extras, listOf, optional, ratio, text, timestamp, word, words } from '../forms/fields.js';
import { newId } from '../forms/ids.js';
import { type Given, instance, readShape } from '../forms/shape.js';

const note = optional(text, '');

/** Material that an artifact was made from. */
export class SourceReference {
  declare sourceId: string;
  /** Such as `artifact`, `document`, `vector_result`, `user_input` or `external`. */
  declare sourceType: string;
  declare sourceLocation: string | null;
  /** Why it was used. */
  declare relevance: string;
  declare excerpt: string | null;
  /** From 0 to 1. */
  declare confidence: number;

  constructor(options: Given<SourceReference, 'sourceId' | 'sourceType'>) {
    const shape = {
      sourceId: word,
      sourceType: word,
      sourceLocation: optional(text, null),
      relevance: note,
      excerpt: optional(text, null),
      confidence: optional(ratio, 1),
    };
    Object.assign(this, readShape(options, shape, 'a source reference'));
  }
}

export class ToolInvocation {
  declare toolName: string;
  declare toolVersion: string | null;
  declare parameters: ValueObject;
  declare timestamp: string;

  constructor(options: Given<ToolInvocation, 'toolName'>) {
    const shape = { toolName: word, toolVersion: optional(text, null), parameters: extras, timestamp };
    Object.assign(this, readShape(options, shape, 'a tool invocation'));
  }
}

/** A call of a model. It holds a hash of the prompt, never the prompt. */
export class LLMInvocation {
  declare purpose: string;
  declare model: string;
  declare promptHash: string;
  declare timestamp: string;

  constructor(options: Given<LLMInvocation, 'purpose'>) {
    Object.assign(this, readShape(options, { purpose: word, model: note, promptHash: note, timestamp }, 'an LLM call'));
  }
}

export class RevisionRecord {
  declare revisionId: string;
  declare previousVersion: string;
  declare reason: string;
  declare changesSummary: string;
  /** Such as `user:jane` or `rubric_evaluation:eval_…`. */
  declare triggeredBy: string;
  declare timestamp: string;

  constructor(options: Given<RevisionRecord> = {}) {
    const shape = {
      revisionId: optional(word, () => newId('rev')),
      previousVersion: note,
      reason: note,
      changesSummary: note,
      triggeredBy: note,
      timestamp,
    };
    Object.assign(this, readShape(options, shape, 'a revision record'));
  }
}

export interface ProvenanceOptions {
  createdBy?: string;
  createdAt?: string;
  creationMethod?: string;
  creationContext?: ValueObject;
  sources?: readonly Given<SourceReference, 'sourceId' | 'sourceType'>[];
  toolChain?: readonly Given<ToolInvocation, 'toolName'>[];
  llmInvocations?: readonly Given<LLMInvocation, 'purpose'>[];
  reviewHistory?: readonly string[];
  revisionHistory?: readonly Given<RevisionRecord>[];
}

const PROVENANCE = {
  createdBy: optional(text, 'system'),
  createdAt: timestamp,
  creationMethod: optional(text, 'manual'),
  creationContext: extras,
  sources: listOf(instance(SourceReference)),
  toolChain: listOf(instance(ToolInvocation)),
  llmInvocations: listOf(instance(LLMInvocation)),
  reviewHistory: words,
  revisionHistory: listOf(instance(RevisionRecord)),
};

/** Who made an artifact, from what, and what has happened to it over all its versions. Times are ISO 8601. */
export class ProvenanceRecord {
  /** Such as `user:jane` or `bot:edubot`. */
  declare createdBy: string;
  declare createdAt: string;
  /** Such as `generator`, `wizard`, `manual`, `derived` or `llm_assisted`. */
  declare creationMethod: string;
  declare creationContext: ValueObject;
  declare sources: SourceReference[];
  declare toolChain: ToolInvocation[];
  declare llmInvocations: LLMInvocation[];
  /** The ids of evaluations, oldest first. */
  declare reviewHistory: string[];
  declare revisionHistory: RevisionRecord[];

  constructor(options: ProvenanceOptions = {}) {
    Object.assign(this, readShape(options, PROVENANCE, 'a provenance record'));
  }
}

/** @example createProvenance('bot:edubot', 'generator', { creationContext: { topic: 'biology' } }) */
export function createProvenance(
  createdBy: string,
  creationMethod: string,
  details: Omit<ProvenanceOptions, 'createdBy' | 'creationMethod'> = {},
): ProvenanceRecord {
  return new ProvenanceRecord({ ...details, createdBy, creationMethod });
}
