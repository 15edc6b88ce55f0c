import { expect, test } from 'vitest';
import {
  createProvenance,
  FunctionRegistry,
  formatComparison,
  formatCriterionDetail,
  formatEvaluationSummary,
  formatProvenanceChain,
  Rubric,
  RubricExecutor,
} from '../index.js';

const levels = [
  { id: 'poor', score: 0.2 },
  { id: 'good', label: 'Good', score: 0.9, description: 'Easy to follow', indicators: ['Short sentences'] },
];
const criterion = {
  id: 'clarity',
  name: 'Clarity',
  levels,
  scoringMethod: { type: 'deterministic', functionRef: 'echo' },
};
const rubric = new Rubric({ id: 'content_quality', passThreshold: 0.7, criteria: [criterion] });
const executor = new RubricExecutor({ functionRegistry: new FunctionRegistry({ echo: (content) => content }) });
const evaluate = (verdict, targetVersion?) => executor.evaluate(rubric, verdict, { targetVersion });

test('a summary', async () => {
  expect(formatEvaluationSummary(await evaluate({ levelId: 'good' }))).toBe(`## Evaluation Summary

**Rubric:** content_quality (v1.0.0)
**Score:** 90.0%
**Result:** PASSED

### Criteria Results

| Criterion | Level | Score |
|-----------|-------|-------|
| clarity | good | 90.0% |

### Feedback

content_quality passed with 90.0%; it takes 70.0%.`);
});

test("a criterion's detail, with its definition and without", async () => {
  const [result] = (await evaluate({ levelId: 'good', evidence: ['Q1'], notes: 'Fine' })).criterionResults;
  expect(formatCriterionDetail(result, { criterion: rubric.criteria[0] })).toBe(`### Clarity

**Level:** Good
**Score:** 90.0%
**Result:** PASSED
**Description:** Easy to follow

**Indicators:**

- Short sentences

**Evidence:**

- Q1

**Notes:** Fine`);
  expect(formatCriterionDetail(result)).toMatch(/^### clarity\n\n\*\*Level:\*\* good\n/);
});

test('a comparison shows changes for exactly two evaluations', async () => {
  const [poor, good] = [await evaluate({ levelId: 'poor' }, '1.0.0'), await evaluate({ levelId: 'good' })];
  expect(formatComparison([poor, good])).toContain('| Criterion | v1.0.0 | Evaluation 2 | Change |');
  expect(formatComparison([poor, good])).toContain('| clarity | poor (20.0%) | good (90.0%) | ↑ +70.0% |');
  expect(formatComparison([good, poor])).toContain('| **Score** | 90.0% | 20.0% | ↓ -70.0% |');
  expect(formatComparison([good, { ...good, criterionResults: [] }])).toContain('| clarity | good (90.0%) | — | — |');
  expect(formatComparison([poor, good, good])).not.toContain('Change');
  expect(formatComparison([])).toBe('There are no evaluations to compare.');
});

test('a provenance chain', () => {
  const provenance = createProvenance('user:jane', 'wizard', {
    createdAt: 'T0',
    creationContext: { topic: 'cells' },
    sources: [{ sourceId: 'doc_1', sourceType: 'document', relevance: 'Basis', confidence: 0.95 }],
    toolChain: [{ toolName: 'gen', toolVersion: '2', parameters: { n: 10n }, timestamp: 'T1' }],
    llmInvocations: [{ purpose: 'write', model: 'm', timestamp: 'T2' }],
    revisionHistory: [{ previousVersion: '1.0.0', reason: 'Too short', triggeredBy: 'user:jane', timestamp: 'T3' }],
  });
  expect(formatProvenanceChain(provenance).split('\n\n')).toEqual([
    '## Provenance',
    '**Created by:** user:jane\n**Created at:** T0\n**Method:** wizard',
    ...['### Context', '- topic: cells'],
    ...['### Sources', '- doc_1 (document) · Basis · confidence 95.0%'],
    ...['### Tool Chain', '- T1 · gen v2 · n: 10'],
    ...['### LLM Invocations', '- T2 · write · m'],
    ...['### Revision History', '- T3 · from v1.0.0 · Too short · by user:jane'],
  ]);
});

test("users' text starts no markup, cell, line or terminal sequence", async () => {
  const evidence = ['# a | b\n**c** <img> [d](e) _f_ \u001b[31m', '1. g'];
  const [result] = (await evaluate({ levelId: 'good', evidence })).criterionResults;
  expect(formatCriterionDetail(result).split('\n').slice(-2)).toEqual([
    String.raw`- \# a \| b \*\*c\*\* \<img\> \[d\](e) \_f\_  \[31m`,
    String.raw`- 1\. g`,
  ]);
});
