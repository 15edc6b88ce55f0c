import { DatabaseConnectionError } from '@kn/data';
import { expect, test, vi } from 'vitest';
import { ArtifactRegistry } from '../index.js';
import { open } from '../places.fixture.js';
import { LONG, NOTE, quizRegistry, SHORT } from '../quiz.fixture.js';

/** Lets `allowed` writes through, and fails the rest until `mend` is called, as if the process had died. */
function dieAfter(db, allowed) {
  let left = allowed;
  const spies = ['create', 'update', 'modify'].map((method) => {
    const real = db[method].bind(db);
    const fail = () => Promise.reject(new DatabaseConnectionError('gone'));
    return vi.spyOn(db, method).mockImplementation((...args) => (left-- > 0 ? real(...args) : fail()));
  });
  return () => spies.map((spy) => spy.mockRestore());
}

test.each([0, 1])('a revision that dies after %d writes leaves the old version current', async (writes) => {
  const registry = await quizRegistry();
  const first = await registry.create(SHORT);
  const mend = dieAfter(registry.db, writes);
  await expect(registry.revise({ artifactId: first.id, newContent: LONG.content })).rejects.toThrow('gone');
  mend();
  expect(await registry.getVersions(first.id)).toEqual([first]);
  await registry.submitForReview(first.id);
  await registry.revise({ artifactId: first.id, newContent: LONG.content });
  expect((await registry.getVersion(first.id, '1.0.0')).evaluationIds).toHaveLength(1);
});

test.each([0, 1, 2])('a review that dies after %d writes is finished by the next one', async (writes) => {
  const registry = await quizRegistry();
  const { id } = await registry.create(LONG);
  const mend = dieAfter(registry.db, writes);
  await expect(registry.submitForReview(id)).rejects.toThrow('gone');
  mend();
  expect(await registry.getEvaluations(id)).toEqual([]);
  expect(await registry.submitForReview(id)).toEqual(await registry.getEvaluations(id));
  expect((await registry.get(id)).status).toBe('approved');
});

test("a writer that lost the race does not replace the winner's copy of the old version", async () => {
  const db = await open();
  const [slow, quick] = [new ArtifactRegistry(db), new ArtifactRegistry(db)];
  const { id } = await slow.create(NOTE);
  const modify = db.modify.bind(db);
  vi.spyOn(db, 'modify').mockImplementationOnce(async (...args) => {
    await quick.approve(id);
    await quick.revise({ artifactId: id, newContent: { by: 'quick' } });
    return modify(...args);
  });
  await slow.revise({ artifactId: id, newContent: { by: 'slow' } });
  const versions = await slow.getVersions(id);
  expect(versions.map(({ content }) => content.by)).toEqual([undefined, 'quick', 'slow']);
  expect(versions[0].statusHistory.at(-1)).toMatchObject({ from: 'approved', to: 'superseded' });
});
