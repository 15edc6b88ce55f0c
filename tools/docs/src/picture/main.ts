// Draws docs/terminal.svg from a real run. The times in it are this machine's.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from '../pages/pages.js';
import { COLUMNS, record } from './record.js';
import { play } from './screen.js';
import { drawSvg } from './svg.js';

const ROWS = 1_000_000;
const CUSTOMERS = ['Harbour Books', 'Café Lumière', 'Northwind Cycles', 'Tanaka Tools', 'Fjord Outfitters'];

const COMMANDS = ['kn move orders.csv shop.db --key id', `kn query 'shop.db#orders' --where "amount > 100" --limit 3`];

function order(id: number): string {
  const amount = `${(id * 7919) % 900}.${String((id * 37) % 100).padStart(2, '0')}`;
  const postcode = String((id * 613) % 10_000).padStart(4, '0');
  const at = new Date(Date.UTC(2026, 0, 1) + id * 17_000).toISOString();
  return `${id},${CUSTOMERS[id % CUSTOMERS.length]},${postcode},${amount},${at}\n`;
}

const folder = mkdtempSync(join(tmpdir(), 'kn-picture-'));
try {
  const rows = Array.from({ length: ROWS }, (_, index) => order(index + 1));
  writeFileSync(join(folder, 'orders.csv'), `id,customer,postcode,amount,ordered_at\n${rows.join('')}`);
  const showings = play(await record(COMMANDS, folder));
  const leak = showings.find(({ text }) => text.includes(folder) || text.includes(ROOT));
  if (leak) throw new Error(`The output shows a path of this machine: ${leak.text}`);
  const title = 'kn moves a million rows from CSV to SQLite, and queries them';
  writeFileSync(join(ROOT, 'docs/terminal.svg'), drawSvg(showings, COLUMNS, title));
} finally {
  rmSync(folder, { recursive: true, force: true });
}
