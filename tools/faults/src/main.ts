// `npm run faults -- [--faults N] [--seed N] [--target NAME]… [--round N]… [--command PATH]`: interrupts moves beside
// another client, and checks what they leave.
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { playRound, roundOf, TARGETS } from './campaign.js';
import { COMMAND, type Fault } from './command.js';

// The AWS SDK's notice about Node versions would land among the rounds.
process.removeAllListeners('warning');

const ROUNDS_AT_ONCE = 3;
const COLUMNS = [
  'kills',
  'cuts',
  'lost replies',
  'lost replies to a commit',
  'refusals',
  "bystander's writes",
  'failures',
] as const;
type Column = (typeof COLUMNS)[number];

const { values } = parseArgs({
  options: {
    faults: { type: 'string', default: '200' },
    seed: { type: 'string', default: '1' },
    target: { type: 'string', multiple: true, default: Object.keys(TARGETS) },
    round: { type: 'string', multiple: true },
    command: { type: 'string', default: COMMAND },
  },
});
const [wanted, seed] = [Number(values.faults), Number(values.seed)];
const chosen = values.round?.map(Number);
const known = values.target.every((name) => Object.hasOwn(TARGETS, name));
if (!known || ![wanted, seed, ...(chosen ?? [])].every((value) => Number.isSafeInteger(value) && value >= 0)) {
  console.error(`Give whole numbers, and targets among: ${Object.keys(TARGETS).join(', ')}.`);
  process.exit(2);
}

function columnOf({ kind, counter }: Fault): Column {
  if (kind !== 'lose reply') return kind === 'kill' ? 'kills' : 'cuts';
  return counter === 'commits' ? 'lost replies to a commit' : 'lost replies';
}

const counts = new Map(values.target.map((name) => [name, new Map<Column, number>()]));
const numbers = chosen ?? Array.from({ length: wanted * Object.keys(TARGETS).length }, (_, number) => number);
let promised = 0;
let struck = 0;

async function play(number: number): Promise<void> {
  const round = roundOf(seed, number, resolve(values.command));
  const own = counts.get(round.target);
  if (!own) return;
  const add = (column: Column, count = 1): unknown => own.set(column, (own.get(column) ?? 0) + count);
  const share = Math.min(round.faults, wanted - promised);
  promised += share;
  try {
    const { struck: faults, refusals, writes } = await playRound(round, share);
    for (const fault of faults) add(columnOf(fault));
    add('refusals', refusals);
    add("bystander's writes", writes);
    struck += faults.length;
    promised -= share - faults.length;
    console.error(`round ${number}, ${round.title}: ${faults.length} faults, ${writes} writes beside it, exact`);
  } catch (error) {
    add('failures');
    console.error(`round ${number}, ${round.title}: FAILED. ${(error as Error).message}`);
  }
}

async function playOn(): Promise<void> {
  while (numbers.length > 0 && promised < wanted) await play(numbers.shift() as number);
}

await Promise.all(Array.from({ length: ROUNDS_AT_ONCE }, playOn));

const line = (cells: readonly unknown[]): void => console.log(`| ${cells.join(' | ')} |`);
const total = (column: Column): number => [...counts.values()].reduce((sum, own) => sum + (own.get(column) ?? 0), 0);
line(['target', ...COLUMNS]);
line(['target', ...COLUMNS].map(() => '---'));
for (const [name, own] of counts) line([name, ...COLUMNS.map((column) => own.get(column) ?? 0)]);
const writes = `${total("bystander's writes")} acknowledged writes of the bystander`;
console.log(`\n${struck} faults with seed ${seed}, ${writes}, ${total('failures')} failures.`);
process.exitCode = total('failures') > 0 ? 1 : 0;
