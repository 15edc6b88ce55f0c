import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { workspace } from './kn.fixture.js';

const COMMANDS = ['move', 'run', 'query', 'inspect', 'diff', 'validate', 'evolve', 'worker'];
const EVOLVE = ['new', 'status', 'up', 'down'].map((name) => `evolve ${name}`);

/** The packages whose code a run loads. V8's coverage lists every script, however it was imported. */
async function packagesLoaded(...args: string[]) {
  const { start, path, write } = workspace();
  write('in.csv', 'id\n1\n');
  const { code } = await start(args, { env: { NODE_V8_COVERAGE: path('coverage') } }).done;
  const urls: string[] = readdirSync(path('coverage')).flatMap((name) =>
    JSON.parse(readFileSync(path(`coverage/${name}`), 'utf8')).result.map(({ url }) => url),
  );
  const names = urls.flatMap((url) => /^file:.*\/(?:node_modules|packages)\/((?:@[^/]+\/)?[^/]+)/.exec(url)?.[1] ?? []);
  return { code, packages: [...new Set(names)].sort() };
}

test.each([
  ['--help', 0],
  ['--version', 0],
  ['run --help', 0],
  ['move --mdoe x', 2],
])('kn %s loads nothing but the argument parser', async (line, code) => {
  expect(await packagesLoaded(...line.split(' '))).toEqual({ code, packages: ['cli', 'commander'] });
});

test('a move loads only the backends that it names', async () => {
  const { code, packages } = await packagesLoaded('move', 'in.csv', 'out.db');
  expect(code).toBe(0);
  expect(packages.filter((name) => name.startsWith('backend-'))).toEqual(['backend-file', 'backend-sqlite']);
  expect(packages.filter((name) => /^(?:pg|yaml|jiti|bullmq|ioredis|cluster|@aws|@duckdb)/.test(name))).toEqual([]);
});

test('the general help lists every command', async () => {
  const help = await workspace().ok('--help');
  const listed = help
    .split('Commands:')[1]
    ?.split('\n\n')[0]
    ?.match(/(?<=^ {2})\w+/gm);
  expect(listed).toEqual([...COMMANDS, 'help']);
});

test.each([...COMMANDS, ...EVOLVE])('the help of kn %s has examples, with flags that it has', async (command) => {
  const [options, examples = ''] = (await workspace().ok(...command.split(' '), '--help')).split('\nExamples:\n');
  const own = examples.split('\n').filter((line) => line.startsWith(`  kn ${command} `));
  expect(own).not.toEqual([]);
  // Those of `evolve` are its subcommands'.
  if (command !== 'evolve')
    for (const flag of own.join(' ').match(/--[\w-]+/g) ?? []) expect(options).toContain(`${flag} `);
});
