import { setImmediate as nextTurn } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, onTestFinished, test } from 'vitest';
import { Spool } from './spool.js';

test('keeps nothing of a batch in memory', async () => {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  const spool = new Spool();
  onTestFinished(() => spool.close());
  const add = () => {
    const [rows, outcomes] = [[[1]], [[{ id: '1', data: { n: 1 }, metadata: {} }]]];
    spool.add({ fields: [{ name: 'n', type: 'integer' }], rows }, outcomes);
    return [new WeakRef(rows), new WeakRef(outcomes)];
  };
  const held = add();
  await nextTurn();
  collect();
  expect(held.map((reference) => reference.deref())).toEqual([undefined, undefined]);
  for await (const piece of spool.pieces()) expect(piece.batch().rows).toEqual([[1]]);
});
