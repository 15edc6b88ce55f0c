import { type Cost, measure, medianCost } from './processes.js';
import type { Result } from './results.js';
import { nameOf, type Route } from './routes.js';
import type { Site } from './site.js';

/** The tools take turns, so that a slow minute of the machine's is shared by all. Every result is checked. */
export function race(site: Site, route: Route, runs: number, only: readonly string[] | undefined): Result {
  const all = Object.entries(
    route.tools(site.address(route.from, 'source'), site.address(route.to, 'target'), site.dataset),
  );
  const tools = all.filter(([tool]) => tool === 'kn' || (only?.includes(tool) ?? true));
  const samples = new Map<string, Cost[]>(tools.map(([tool]) => [tool, []]));
  for (let run = 0; run < runs; run++) {
    for (const [tool, command] of tools.filter(([name]) => samples.has(name))) {
      site.reset();
      try {
        samples.get(tool)?.push(measure(command));
        site.check(route.to, tool, tool === 'sqlite3');
      } catch (error) {
        if (tool === 'kn') throw error;
        samples.delete(tool);
        console.error(`${tool} is left out of ${nameOf(route)}: ${(error as Error).message.slice(-300)}`);
      }
    }
  }
  return { route, costs: Object.fromEntries([...samples].map(([tool, costs]) => [tool, medianCost(costs)])) };
}
