import { expect, test } from 'vitest';
import {
  Artifact,
  ArtifactStatus,
  ArtifactTypeDefinition,
  createProvenance,
  InvalidTransitionError,
  SourceReference,
  validateTransition,
} from '../index.js';
import { coded, EXACT, thrown } from '../quiz.fixture.js';

test('the lifecycle has these steps and no others', () => {
  const all = Object.values(ArtifactStatus);
  const allowed = (from) =>
    all.filter((to) => !(thrown(() => validateTransition(from, to)) instanceof InvalidTransitionError));
  expect(Object.fromEntries(all.map((from) => [from, allowed(from)]))).toEqual({
    draft: ['pending_review', 'superseded', 'archived'],
    pending_review: ['draft', 'in_review', 'archived'],
    in_review: ['needs_revision', 'approved', 'rejected'],
    needs_revision: ['draft', 'superseded', 'archived'],
    approved: ['superseded', 'archived'],
    rejected: ['archived'],
    superseded: ['archived'],
    archived: [],
  });
  expect(thrown(() => validateTransition('draft', 'aproved'))).toMatchObject(coded('CONFIGURATION', '"approved"?'));
});

test('an artifact has defaults, and knows whether it can be reviewed', () => {
  expect(new Artifact()).toMatchObject({ id: expect.stringMatching(/^art_/), version: '1.0.0', status: 'draft' });
  const reviewable = Object.values(ArtifactStatus).filter((status) => new Artifact({ status }).isReviewable);
  expect(reviewable).toEqual(['draft', 'pending_review', 'needs_revision']);
  expect(new Artifact({ status: 'approved' }).isApproved).toBe(true);
});

test('an artifact and all its provenance survive JSON text exactly', () => {
  const provenance = createProvenance('bot:a', 'generator', {
    creationContext: EXACT,
    toolChain: [{ toolName: 'gen', parameters: EXACT }],
    llmInvocations: [{ purpose: 'write' }],
    revisionHistory: [{ reason: 'why' }],
  });
  provenance.sources.push(new SourceReference({ sourceId: 'doc', sourceType: 'document' }));
  const artifact = new Artifact({ content: EXACT, provenance });
  const copy = Artifact.fromJSON(JSON.parse(JSON.stringify(artifact)));
  expect(copy).toStrictEqual(artifact);
  expect(copy.content).toStrictEqual(EXACT);
  expect(copy.provenance.sources[0].confidence).toBe(1);
  expect(copy.provenance.revisionHistory[0].revisionId).toMatch(/^rev_/);
});

test('keys such as __proto__ in content stay data', () => {
  const content = JSON.parse('{"__proto__":{"polluted":1},"constructor":2}');
  const copy = Artifact.fromJSON(JSON.parse(JSON.stringify(new Artifact({ content }))));
  expect(JSON.stringify(copy.content)).toBe(JSON.stringify(content));
  expect({}.polluted).toBeUndefined();
});

test('a type definition reads config in either spelling', () => {
  const definition = ArtifactTypeDefinition.fromConfig('quiz', { auto_review: true, tags: null });
  expect(definition).toMatchObject({ id: 'quiz', autoReview: true, approvalThreshold: 0.7, tags: [], rubrics: [] });
});

test.each([
  [{ auto_reveiw: true }, 'Did you mean "auto_review"?'],
  [{ autoReveiw: true }, 'Did you mean "autoReview"?'],
  [{ approval_threshold: 80 }, '"approval_threshold" of the artifact type "quiz" must be a number from 0 to 1'],
  [{ rubrics: 'one' }, 'must be a list'],
  [{ auto_review: true, autoReview: false }, 'two spellings'],
])('a type definition refuses %j', (config, message) => {
  expect(thrown(() => ArtifactTypeDefinition.fromConfig('quiz', config))).toMatchObject(
    coded('CONFIGURATION', message),
  );
});

test('content that cannot be stored is refused by its field', () => {
  const loop = {};
  loop.self = loop;
  expect(thrown(() => new Artifact({ content: loop }))).toMatchObject(coded('FIELD_TYPE', 'contains itself'));
  expect(thrown(() => new Artifact({ content: { f() {} } }))).toMatchObject(coded('FIELD_TYPE', '"f"'));
  expect(thrown(() => new Artifact({ content: [] }))).toMatchObject(coded('CONFIGURATION', 'must be an object'));
});
