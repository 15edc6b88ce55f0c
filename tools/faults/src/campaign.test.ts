import { serverUrl } from '@kn/test-servers';
import { expect, test } from 'vitest';
import { FIRST_ID, WriteLog } from './bystander/write-log.js';
import { playRound, roundOf, TARGETS } from './campaign.js';
import { differenceOf } from './tables.js';

const rounds = Object.keys(TARGETS).map((_, number) => roundOf(1, number));

for (const round of rounds) {
  const needs = [round.scenario.target.needs, round.source.startsWith('PostgreSQL') ? 'postgres' : undefined];
  test.skipIf(needs.some((name) => name && !serverUrl(name)))(
    `${round.title}: ends exact and clean, with no write of the bystander lost`,
    async () => {
      const { struck, writes } = await playRound(round, Math.min(2, round.faults));
      expect(struck.length > 0).toBe(round.faults > 0);
      expect(writes).toBeGreaterThan(0);
    },
    600_000,
  );
}

test('81 rounds take every target through every plan and every source, within 200 faults', () => {
  const all = Array.from({ length: 81 }, (_, number) => roundOf(1, number));
  expect(new Set(all.map(({ target, plan }) => `${target} ${plan}`)).size).toBe(81);
  expect(new Set(all.map(({ target, source }) => `${target} ${source}`)).size).toBe(45);
  expect(all.reduce((sum, { faults }) => sum + faults, 0)).toBeLessThan(200);
});

test('the comparison sees a row that is doubled, missing or changed', () => {
  const [a, b] = [
    { id: 1, note: 'a' },
    { id: 1, note: 'b' },
  ];
  expect(differenceOf([b, a, a], [a, a, b])).toBeUndefined();
  for (const found of [[a, a, b], [a], [a, a], undefined]) expect(differenceOf(found, [a, b])).toBeTypeOf('string');
});

test("the bystander's log sees a lost insert, update or delete", () => {
  const log = new WriteLog('t');
  const [kept, deleted] = [
    { id: FIRST_ID, note: 'second' },
    { id: FIRST_ID + 1, note: 'gone' },
  ];
  log.add(kept.id, 'first', 0);
  log.add(kept.id, kept.note, 1);
  log.add(deleted.id, deleted.note, 2);
  log.add(deleted.id, undefined, 3);
  expect(log.problemIn([kept, { id: 1, note: "the move's" }])).toBeUndefined();
  for (const found of [[], [{ ...kept, note: 'first' }], [kept, deleted], [kept, kept]])
    expect(log.problemIn(found)).toBeTypeOf('string');
  expect(log.problemIn([], () => 'either')).toBeUndefined();
  expect(log.problemIn([kept], () => 'removed')).toBeTypeOf('string');
});
