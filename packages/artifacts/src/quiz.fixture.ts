import { Decimal } from '@kn/data';
import { ArtifactRegistry } from './index.js';
import { open } from './places.fixture.js';

/** A quiz needs a list of questions, and passes with two or more. */
export const CONFIG = {
  artifact_types: {
    quiz: {
      content_schema: { type: 'object', required: ['questions'], properties: { questions: { type: 'array' } } },
      rubrics: ['length'],
      requires_approval: true,
      tags: ['assessment'],
    },
  },
  rubrics: {
    length: {
      pass_threshold: 0.7,
      criteria: [
        { id: 'enough', scoring_method: { type: 'schema', schema: { properties: { questions: { minItems: 2 } } } } },
      ],
    },
  },
};

export const SHORT = { artifactType: 'quiz', name: 'Cells', content: { questions: ['a'] } };
export const LONG = { ...SHORT, content: { questions: ['a', 'b'] } };
export const NOTE = { artifactType: 'note', name: 'Note', content: { text: 'x' } };

/** Values that plain JSON would change, under keys that must not be respelled. */
export const EXACT = {
  big_one: 2n ** 64n,
  priceTag: new Decimal('1.50'),
  at: new Date('2024-01-02T03:04:05.006Z'),
  bytes: new Uint8Array([0, 255]),
  odd: [Number.NaN, -0, '', null],
};

export async function quizRegistry(options = {}, config: object = CONFIG) {
  return ArtifactRegistry.fromConfig(config, { db: options.db ?? (await open()), ...options });
}

export const coded = (code: string, message: RegExp | string = '') => ({
  code,
  message: { asymmetricMatch: (text) => (typeof message === 'string' ? text.includes(message) : message.test(text)) },
});

export function thrown(work: () => unknown): unknown {
  try {
    work();
  } catch (error) {
    return error;
  }
  return 'nothing was thrown';
}
