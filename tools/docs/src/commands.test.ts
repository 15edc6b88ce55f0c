import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { obstacleTo } from './blocks/run-program.js';
import { inSandbox, KN } from './blocks/sandbox.js';
import { withStandIns } from './blocks/stand-ins.js';
import { commandsOf } from './pages/commands.js';
import { ROOT, readPage, readPages } from './pages/pages.js';

const helps = new Map<string, string[]>();

function flagsOf(command: string) {
  const read = () => execFileSync(process.execPath, [KN, ...command.split(' ').filter(Boolean), '--help']).toString();
  if (!helps.has(command)) helps.set(command, read().match(/(?<=^ {2}(?:-\w, )?)--[\w-]+/gm) ?? []);
  return helps.get(command) as string[];
}

test.for(['README.md', 'packages/cli/README.md'])(
  'the commands of %s run as written, in order',
  async (path, { skip }) => {
    const page = readPage(path);
    const commands = commandsOf(page);
    expect(commands).not.toEqual([]);
    const obstacle = await obstacleTo(commands.join('\n'));
    if (obstacle) skip(obstacle);
    await withStandIns(commands.join('\n'), ({ text, environment }) =>
      inSandbox(page, environment, async (run) => {
        for (const [index, command] of text.split('\n').entries()) {
          const { code, output } = await run('sh', '-c', command);
          expect(code, `${commands[index]}\n${output}`).toBe(0);
        }
      }),
    );
  },
);

test('every command in the manual has the flags that it is given', () => {
  const unknown = readPages().flatMap((page) =>
    commandsOf(page).flatMap((line) => {
      const [, command = '', rest = ''] = /\bkn (evolve [a-z]+|[a-z]*)(.*)/.exec(line) ?? [];
      const given = rest.replace(/"[^"]*"|'[^']*'| #.*/g, '').match(/(?<!\S)--[\w-]+/g) ?? [];
      const known = flagsOf(command);
      return given.filter((flag) => !known.includes(flag)).map((flag) => `${page.path}: ${command} ${flag}`);
    }),
  );
  expect(unknown).toEqual([]);
});

test('docs/flags.md has every flag', () => {
  const text = readFileSync(join(ROOT, 'docs/flags.md'), 'utf8');
  const commands = ['', 'move', 'run', 'query', 'inspect', 'diff', 'validate', 'evolve up', 'worker'];
  const absent = commands.flatMap(flagsOf).filter((flag) => !new RegExp(`\`${flag}[\` ]`).test(text));
  expect(absent).toEqual([]);
});

test('the job files of docs/jobs.md pass kn run --check', async () => {
  const page = readPage('docs/jobs.md');
  const jobs = page.blocks.filter(({ file }) => file?.endsWith('.yaml'));
  expect(jobs).not.toEqual([]);
  const variables = jobs.flatMap(({ code }) => code.match(/(?<=\$\{)\w+(?=\})/g) ?? []).map((name) => [name, 'value']);
  await inSandbox(page, Object.fromEntries(variables), async (run) => {
    for (const { file } of jobs) expect(await run('kn', 'run', file as string, '--check')).toMatchObject({ code: 0 });
  });
});
