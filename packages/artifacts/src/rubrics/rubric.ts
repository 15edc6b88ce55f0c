import { ConfigurationError, type ValueObject } from '@kn/data';
import { extras, listOf, object, optional, ratio, text, word } from '../forms/fields.js';
import { labelOf, readShape } from '../forms/shape.js';
import { fromJson, jsonOf } from '../forms/stored-form.js';
import { type CriterionOptions, type RubricCriterion, readCriterion, refuseRepeats } from './criterion.js';

export interface RubricOptions {
  id: string;
  name?: string;
  description?: string;
  /** `1.0.0` by default. A rubric that changes needs a new one. */
  version?: string;
  /** The artifact type that it is meant for. */
  targetType?: string;
  criteria: readonly CriterionOptions[];
  /** The least weighted score that passes, from 0 to 1. */
  passThreshold: number;
  metadata?: ValueObject;
}

/** Weighted criteria that content is scored by. */
export class Rubric {
  declare readonly id: string;
  declare readonly name: string;
  declare readonly description: string;
  declare readonly version: string;
  declare readonly targetType: string;
  declare readonly criteria: readonly RubricCriterion[];
  declare readonly passThreshold: number;
  declare readonly metadata: ValueObject;

  constructor(options: RubricOptions) {
    const owner = labelOf('rubric', options);
    const shape = {
      id: word,
      name: optional(text, ''),
      description: optional(text, ''),
      version: optional(word, '1.0.0'),
      targetType: optional(text, ''),
      criteria: listOf((criterion) => readCriterion(criterion, owner)),
      passThreshold: ratio,
      metadata: extras,
    };
    const rubric = readShape(options, shape, owner);
    if (rubric.criteria.length === 0) throw new ConfigurationError(`"criteria" of ${owner} must hold at least one.`);
    refuseRepeats(rubric.criteria, `Two criteria of ${owner}`);
    Object.assign(this, rubric, { name: rubric.name || rubric.id });
  }

  /** For config that was read from a file. Keys may be snake_case. */
  static fromConfig(config: object): Rubric {
    return new Rubric(object(config, 'The config of a rubric') as unknown as RubricOptions);
  }

  static fromJSON(json: unknown): Rubric {
    return fromJson('kn.rubric', json, 'The rubric', Rubric.fromConfig);
  }

  toJSON(): ValueObject {
    return jsonOf('kn.rubric', this);
  }
}
