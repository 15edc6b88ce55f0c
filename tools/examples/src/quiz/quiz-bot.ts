import { DynaBot } from '@kn/bots';
import type { ValueObject } from '@kn/data';
import { ExtractionResult, type Extractor } from '@kn/llm';

/** Stands in for a model, so that the example runs offline: what follows the question mark is the answer. */
const byQuestionMark: Extractor = {
  async extract(text) {
    const cut = text.lastIndexOf('?') + 1;
    return new ExtractionResult({ data: { question: text.slice(0, cut).trim(), answer: text.slice(cut).trim() } });
  },
};

function keepsAnswersHidden({ questions }: ValueObject): { levelId: string; evidence: string[] } {
  const evidence = (questions as { question: string; answer: string }[])
    .filter(({ question, answer }) => question.toLowerCase().includes(answer.toLowerCase()))
    .map(({ question }) => `"${question}" gives its answer away`);
  return { levelId: evidence.length === 0 ? 'pass' : 'fail', evidence };
}

const RUBRIC = {
  id: 'fair_quiz',
  name: 'The quiz',
  passThreshold: 1,
  criteria: [
    {
      id: 'length',
      name: 'Three questions or more',
      scoringMethod: { type: 'schema', schema: { properties: { questions: { type: 'array', minItems: 3 } } } },
    },
    {
      id: 'hidden',
      name: 'Hidden answers',
      scoringMethod: { type: 'deterministic', functionRef: 'keeps_answers_hidden' },
    },
  ],
};

/** The conversations and the quizzes are two tables of one SQLite file. */
export function openQuizBot(path: string): Promise<DynaBot> {
  return DynaBot.fromConfig({
    llm: { provider: 'echo' },
    conversationStorage: { backend: 'sqlite', path, table: 'conversations' },
    reasoning: {
      wizardConfig: new URL('../../src/quiz/quiz-wizard.yaml', import.meta.url),
      extractionConfig: byQuestionMark,
    },
    artifacts: {
      database: { backend: 'sqlite', path, table: 'artifacts' },
      artifactTypes: { quiz: { rubrics: [RUBRIC.id], requiresApproval: true } },
      rubrics: [RUBRIC],
      scoringFunctions: { keeps_answers_hidden: keepsAnswersHidden },
    },
    transforms: {
      copy_questions: (_, { turn }) => ({
        questions: turn
          ?.bankFn?.('questions')
          .all()
          .map(({ data }) => data),
      }),
    },
  });
}
