import { listOf, object, optional } from '../forms/fields.js';
import { readShape } from '../forms/shape.js';
import { type RubricCriterion, readCriterion } from '../rubrics/criterion.js';
import {
  type CriterionResult,
  percent,
  type RubricEvaluation,
  readCriterionResult,
  readEvaluation,
} from '../rubrics/evaluation.js';
import { blocks, bullets, facts, inline, table } from './text.js';

const verdict = ({ passed }: { passed: boolean }): string => (passed ? 'PASSED' : 'FAILED');

const rubricOf = ({ rubricId, rubricVersion }: RubricEvaluation): string => inline(`${rubricId} (v${rubricVersion})`);

/** Like the other formatters, it also takes the snake_case form that wizard data holds. */
export function formatEvaluationSummary(given: RubricEvaluation): string {
  const evaluation = readEvaluation(given);
  const { weightedScore, criterionResults, feedbackSummary } = evaluation;
  const rows = criterionResults.map(({ criterionId, levelId, score }) => [
    inline(criterionId),
    inline(levelId),
    percent(score),
  ]);
  return blocks(
    '## Evaluation Summary',
    facts({ Rubric: rubricOf(evaluation), Score: percent(weightedScore), Result: verdict(evaluation) }),
    '### Criteria Results',
    table(['Criterion', 'Level', 'Score'], rows),
    feedbackSummary && `### Feedback\n\n${inline(feedbackSummary)}`,
  );
}

/** With the `criterion`, it also shows that one's name, and the level's description and indicators. */
export function formatCriterionDetail(given: CriterionResult, options: { criterion?: RubricCriterion } = {}): string {
  const result = readCriterionResult(given);
  const { criterion } = readShape(options, { criterion: optional(object) }, 'the options of formatCriterionDetail');
  const {
    name = result.criterionId,
    description = '',
    levels = [],
  } = criterion ? readCriterion(criterion, 'a rubric') : {};
  const level = levels.find(({ id }) => id === result.levelId);
  return blocks(
    `### ${inline(name)}`,
    inline(description),
    facts({
      Level: inline(level?.label ?? result.levelId),
      Score: percent(result.score),
      Result: verdict(result),
      Description: level && inline(level.description),
    }),
    bullets('**Indicators:**', level?.indicators.map(inline) ?? []),
    bullets('**Evidence:**', result.evidence.map(inline)),
    facts({ Notes: inline(result.notes) }),
  );
}

function change([before, after]: readonly (number | undefined)[]): string {
  if (before === undefined || after === undefined) return '—';
  return before === after ? '=' : `${after > before ? '↑ +' : '↓ -'}${percent(Math.abs(after - before))}`;
}

/** One column for each evaluation. For exactly two, a last column shows how each score changed. */
export function formatComparison(given: readonly RubricEvaluation[]): string {
  const evaluations = listOf(readEvaluation)(given, 'What formatComparison takes');
  if (evaluations.length === 0) return 'There are no evaluations to compare.';
  const row = (label: string, cells: string[], last: string): string[] =>
    evaluations.length === 2 ? [label, ...cells, last] : [label, ...cells];
  const ids = new Set(evaluations.flatMap(({ criterionResults }) => criterionResults.map((one) => one.criterionId)));
  const rows = [...ids].map((id) => {
    const results = evaluations.map(({ criterionResults }) => criterionResults.find((one) => one.criterionId === id));
    const cells = results.map((result) => (result ? `${inline(result.levelId)} (${percent(result.score)})` : '—'));
    return row(inline(id), cells, change(results.map((result) => result?.score)));
  });
  const scores = evaluations.map(({ weightedScore }) => weightedScore);
  const titles = evaluations.map(({ targetVersion }, at) =>
    inline(targetVersion ? `v${targetVersion}` : `Evaluation ${at + 1}`),
  );
  return blocks(
    '## Evaluation Comparison',
    table(row('Criterion', titles, 'Change'), [
      row('**Rubric**', evaluations.map(rubricOf), ''),
      ...rows,
      row('**Score**', scores.map(percent), change(scores)),
      row('**Result**', evaluations.map(verdict), ''),
    ]),
  );
}
