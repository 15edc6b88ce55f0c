import { join } from 'node:path';
import { evolutionStatus, evolveDown, evolveUp } from '@kn/migration';
import { expect, onTestFinished, vi } from 'vitest';
import { expectRefused, testFrozen, testNewer } from '../frozen.fixture.js';
import { addressOf } from '../sites/site.js';
import { evolution } from './evolution.js';
import { dataOf } from './moves.js';

const argumentsFor = (site, release, more = {}) => [
  addressOf(site, 'frozen_evolved'),
  { config: site.config, dir: join(release, 'migrations'), ...more },
];

/** The lock of a fixture that was written a moment ago has yet to lapse. */
function letLockLapse() {
  const { now } = Date;
  const clock = vi.spyOn(Date, 'now').mockImplementation(() => now() + 120_000);
  onTestFinished(() => clock.mockRestore());
}

testFrozen(evolution, 'the killed step is finished, and both are reverted', async (site, { release }) => {
  letLockLapse();
  const numbers = async () => (await dataOf(site, evolution)).map(({ n }) => n);
  expect(await evolutionStatus(...argumentsFor(site, release))).toMatchObject([
    { name: '0001-double', state: 'applied' },
    { name: '0002-add-one', state: 'interrupted' },
  ]);
  await evolveUp(...argumentsFor(site, release));
  expect(await numbers()).toEqual([3, 5, 7]);
  await evolveDown(...argumentsFor(site, release, { to: '0' }));
  expect(await numbers()).toEqual([1, 2, 3]);
});

async function everyRun(site, { release }) {
  letLockLapse();
  await expectRefused({
    status: () => evolutionStatus(...argumentsFor(site, release)),
    up: () => evolveUp(...argumentsFor(site, release, { acceptEdits: true, assume: 'unapplied' })),
    down: () => evolveDown(...argumentsFor(site, release)),
  });
}

testNewer(evolution, evolution.sites, 'history', /\d(?=,\\*"collection)/, everyRun);
testNewer(evolution, evolution.sites, 'lock', /\d(?=,\\*"runner)/, everyRun);
