import { writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { startServer } from '@kn/test-servers';
import { chosen, inArena } from './arena.js';
import { DATASETS } from './datasets.js';
import { race } from './race.js';
import { chart, type Result, TABLE_HEAD, tableRow } from './results.js';
import { nameOf, ROUTES, type Route, usesElasticsearch } from './routes.js';
import { Site } from './site.js';

const OPTIONS = {
  rows: { type: 'string', default: '1000000' },
  runs: { type: 'string', default: '3' },
  data: { type: 'string', default: Object.keys(DATASETS).join() },
  routes: { type: 'string', default: ROUTES.map(nameOf).join() },
  tools: { type: 'string' },
  chart: { type: 'string' },
} as const;

/** The server runs only for its own routes, since even an idle one takes time from the others. */
async function withElasticsearch(site: Site, work: () => void): Promise<void> {
  const server = await startServer('elasticsearch', { durable: true });
  try {
    site.join(server.url);
    work();
  } finally {
    await server.stop();
  }
}

/** Races `kn move` against its peers as whole processes, and prints a Markdown table for each dataset. */
export async function benchMoves(args: string[]): Promise<void> {
  const { values } = parseArgs({ args, options: OPTIONS });
  const datasets = chosen(values.data, Object.entries(DATASETS));
  const routes = chosen(
    values.routes,
    ROUTES.map((route) => [nameOf(route), route] as const),
  ).map(([, route]) => route);
  const searching = routes.filter(usesElasticsearch);
  await inArena(
    ['moves', ...args],
    searching.length > 0 ? ['postgres', 'elasticsearch'] : ['postgres'],
    async (arena) => {
      for (const [index, [name, dataset]] of datasets.entries()) {
        const site = new Site(arena, dataset, Math.round(Number(values.rows) * dataset.share));
        const caption = `${site.rows.toLocaleString('en-US')} rows of ${name}`;
        console.log(`\n${caption}, median of ${values.runs}\n\n${TABLE_HEAD}`);
        const run = (route: Route): Result => {
          const result = race(site, route, Number(values.runs), values.tools?.split(','));
          console.log(tableRow(result));
          return result;
        };
        const results = routes.filter((route) => !usesElasticsearch(route)).map(run);
        if (values.chart !== undefined && index === 0)
          writeFileSync(values.chart, chart(results, `${caption}: kn and the fastest peer`));
        if (searching.length > 0) await withElasticsearch(site, () => searching.forEach(run));
      }
    },
  );
}
