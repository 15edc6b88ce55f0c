import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { type Arena, chosen, inArena } from '../moves/arena.js';
import { DATASETS, type Dataset } from '../moves/datasets.js';
import { psql } from '../moves/peers.js';
import { type Cost, execute } from '../moves/processes.js';
import { race } from '../moves/race.js';
import { shown, titleOf } from '../moves/results.js';
import { nameOf, ROUTES, type Route, usesElasticsearch } from '../moves/routes.js';
import { Site } from '../moves/site.js';

const LOCAL = ROUTES.filter((route) => !usesElasticsearch(route));

const OPTIONS = {
  rows: { type: 'string', default: '1000000' },
  runs: { type: 'string', default: '3' },
  routes: { type: 'string', default: LOCAL.map(nameOf).join() },
} as const;

/** Confines this process, with all that it starts from now on, and the server to a list of cores. */
function confine({ postgres }: Arena, cores: string): void {
  const postmaster = execute(psql(postgres, "SELECT split_part(pg_read_file('postmaster.pid'), chr(10), 1)")).trim();
  const children = readFileSync(`/proc/${postmaster}/task/${postmaster}/children`, 'utf8').trim().split(' ');
  for (const pid of [String(process.pid), postmaster, ...children])
    execute(['sh', '-c', 'taskset --all-tasks --cpu-list --pid "$0" "$1" || ! test -d "/proc/$1"', cores, pid]);
}

/** Prints how each route's time and memory change with a second core, and with ten times the rows. */
export async function benchScaling(args: string[]): Promise<void> {
  const { values } = parseArgs({ args, options: OPTIONS });
  const routes = chosen(
    values.routes,
    LOCAL.map((route) => [nameOf(route), route] as const),
  ).map(([, route]) => route);
  const [rows, runs] = [Number(values.rows), Number(values.runs)];
  await inArena(['scaling', ...args], ['postgres'], async (arena) => {
    const siteOf = (count: number): Site => new Site(arena, DATASETS.orders as Dataset, count);
    const costsOn = (site: Site, times: number): Cost[] =>
      routes.map((route) => race(site, route, times, []).costs.kn as Cost);
    const site = siteOf(rows);
    confine(arena, '0');
    const alone = costsOn(site, runs);
    confine(arena, '0,1');
    const usual = costsOn(site, runs);
    const tenfold = costsOn(siteOf(10 * rows), 1);
    const head = [`${rows.toLocaleString('en-US')} rows`, 'one core ÷ two', 'ten times the rows', '× time', '× memory'];
    console.log(`\n| route | ${head.join(' | ')} |\n|${' --- |'.repeat(6)}`);
    for (const [at, base] of usual.entries()) {
      const [one, large] = [alone[at] as Cost, tenfold[at] as Cost];
      const cells = [
        titleOf(routes[at] as Route),
        shown(base),
        (one.seconds / base.seconds).toFixed(2),
        shown(large),
        (large.seconds / base.seconds).toFixed(1),
        (large.megabytes / base.megabytes).toFixed(2),
      ];
      console.log(`| ${cells.join(' | ')} |`);
    }
  });
}
