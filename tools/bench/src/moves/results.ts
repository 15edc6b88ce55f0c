import type { Cost } from './processes.js';
import type { Route } from './routes.js';
import type { Engine } from './site.js';

export interface Result {
  readonly route: Route;
  /** The median of each tool's runs. */
  readonly costs: Readonly<Record<string, Cost>>;
}

const TITLES: Readonly<Record<Engine, string>> = {
  postgres: 'PostgreSQL',
  sqlite: 'SQLite',
  duckdb: 'DuckDB',
  csv: 'CSV',
  jsonl: 'JSONL',
  parquet: 'Parquet',
  elasticsearch: 'Elasticsearch',
};

export const titleOf = ({ from, to }: Pick<Route, 'from' | 'to'>): string => `${TITLES[from]} → ${TITLES[to]}`;

export const shown = ({ seconds, megabytes }: Cost): string => `${seconds.toFixed(2)} s, ${Math.round(megabytes)} MB`;

function peersOf({ costs }: Result): [string, Cost][] {
  return Object.entries(costs)
    .filter(([tool]) => tool !== 'kn')
    .sort(([, a], [, b]) => a.seconds - b.seconds);
}

export const TABLE_HEAD = '| route | kn | ÷ fastest peer | peers |\n| --- | --- | --- | --- |';

export function tableRow(result: Result): string {
  const own = result.costs.kn as Cost;
  const peers = peersOf(result);
  const ratio = peers[0] ? (own.seconds / peers[0][1].seconds).toFixed(2) : '';
  return `| ${titleOf(result.route)} | ${shown(own)} | ${ratio} | ${peers.map(([tool, cost]) => `${tool} ${shown(cost)}`).join('; ')} |`;
}

const [LEFT, BARS, ROW] = [200, 420, 44];

/** An SVG of two bars for each route: kn, and its fastest peer. */
export function chart(results: readonly Result[], caption: string): string {
  const pairs = results.map((result): [string, Cost][] => [
    ['kn', result.costs.kn as Cost],
    ...peersOf(result).slice(0, 1),
  ]);
  const longest = Math.max(...pairs.flat().map(([, { seconds }]) => seconds));
  const rows = pairs.flatMap((pair, index) => {
    const top = 40 + index * ROW;
    const bars = pair.map(([tool, { seconds }], line) => {
      const [y, width] = [top + line * 17, Math.round((BARS * seconds) / longest)];
      const bar = `<rect x="${LEFT}" y="${y}" width="${width}" height="15" fill="${line === 0 ? '#1f6feb' : '#9aa4b0'}"/>`;
      return `${bar}<text x="${LEFT + width + 6}" y="${y + 12}">${tool} ${seconds.toFixed(2)} s</text>`;
    });
    return [
      `<text x="${LEFT - 10}" y="${top + 21}" text-anchor="end">${titleOf((results[index] as Result).route)}</text>`,
      ...bars,
    ];
  });
  const size = `width="${LEFT + BARS + 130}" height="${46 + results.length * ROW}"`;
  const head = `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="13">`;
  return [
    head,
    `<title>${caption}</title>`,
    `<rect ${size} fill="#fff"/>`,
    `<text x="${LEFT}" y="22" font-weight="bold">${caption}</text>`,
    ...rows,
    '</svg>',
    '',
  ].join('\n');
}
