import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { type Arena, inArena } from '../moves/arena.js';
import { createTable, DATASETS, type Dataset } from '../moves/datasets.js';
import { kn, literal, psql } from '../moves/peers.js';
import { type Command, type Cost, execute, measure, medianCost } from '../moves/processes.js';
import { shown, titleOf } from '../moves/results.js';
import { type Engine, Site } from '../moves/site.js';

const OPTIONS = { rows: { type: 'string', default: '1000000' }, runs: { type: 'string', default: '3' } } as const;

const CHECKED: readonly (readonly [from: Engine, to: Engine])[] = [
  ['sqlite', 'postgres'],
  ['postgres', 'postgres'],
  ['csv', 'sqlite'],
];

/** The median cost of each step, when all are run in turn `runs` times. */
function inTurn(runs: number, steps: readonly (() => Cost)[]): Cost[] {
  const rounds = Array.from({ length: runs }, () => steps.map((step) => step()));
  return steps.map((_, at) => medianCost(rounds.map((round) => round[at] as Cost)));
}

function startUp(): void {
  const [bare, help] = inTurn(21, [() => measure([process.execPath, '-e', '0']), () => measure(kn('--help'))]);
  const ms = (cost: Cost | undefined): string => `${Math.round(1000 * (cost as Cost).seconds)} ms`;
  console.log(`\nnode -e 0: ${ms(bare)}; kn --help: ${ms(help)}`);
}

function checking(site: Site, runs: number): void {
  console.log(`\n| route | move | with --verify | ÷ move | kn diff | ÷ move |\n|${' --- |'.repeat(6)}`);
  for (const [from, to] of CHECKED) {
    const [source, target] = [`${site.address(from, 'source')}#t`, `${site.address(to, 'target')}#t`];
    const afresh = (command: Command) => (): Cost => {
      site.reset();
      return measure(command);
    };
    const [move, ...checks] = inTurn(runs, [
      afresh(kn('move', source, target, '--key', 'id')),
      afresh(kn('move', source, target, '--key', 'id', '--verify')),
      () => measure(kn('diff', source, target, '--key', 'id')),
    ]) as [Cost, ...Cost[]];
    const cells = checks.flatMap((cost) => [shown(cost), (cost.seconds / move.seconds).toFixed(1)]);
    console.log(`| ${titleOf({ from, to })} | ${shown(move)} | ${cells.join(' | ')} |`);
  }
}

/** What each party spends on a row between two PostgreSQL databases. The servers' parts are timed with psql alone. */
function perRow({ folder }: Arena, site: Site, runs: number): void {
  const [source, target] = [site.address('postgres', 'source'), site.address('postgres', 'target')];
  const file = literal(join(folder, 'rows.txt'));
  const idle = (): Cost => measure(kn('move', `${source}#t`, `${target}#none`, '--limit', '1'));
  const empty = (): Cost => {
    site.reset();
    execute(psql(target, createTable(site.dataset, 'postgres', 'loaded', false)));
    return measure(psql(target, 'SELECT 1'));
  };
  execute(psql(source, `\\copy t TO ${file}`));
  const [connect, read, write, key, start, move] = inTurn(runs, [
    empty,
    () => measure(psql(source, "\\copy t TO '/dev/null'")),
    () => measure(psql(target, `\\copy loaded FROM ${file}`)),
    () => measure(psql(target, 'ALTER TABLE loaded ADD PRIMARY KEY (id)')),
    idle,
    () => measure(kn('move', `${source}#t`, target)),
  ]) as [Cost, Cost, Cost, Cost, Cost, Cost];
  const parts: [string, number][] = [
    ['source: COPY out', read.seconds - connect.seconds],
    ['mover: CPU time', move.cpuSeconds - start.cpuSeconds],
    ['target: COPY in', write.seconds - connect.seconds],
    ['target: the key', key.seconds - connect.seconds],
  ];
  console.log('\n| part | µs a row |\n| --- | --- |');
  for (const [part, seconds] of parts) console.log(`| ${part} | ${((1e6 * seconds) / site.rows).toFixed(2)} |`);
}

/** Prints the time to start, what checking a move costs beside the move, and what a row costs each party. */
export async function benchCosts(args: string[]): Promise<void> {
  const { values } = parseArgs({ args, options: OPTIONS });
  await inArena(['costs', ...args], ['postgres'], async (arena) => {
    startUp();
    const site = new Site(arena, DATASETS.orders as Dataset, Number(values.rows));
    perRow(arena, site, Number(values.runs));
    checking(site, Number(values.runs));
  });
}
