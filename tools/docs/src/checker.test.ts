import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { compile } from './blocks/compile.js';
import { programsOf } from './blocks/programs.js';
import { runProgram } from './blocks/run-program.js';
import { brokenLinks } from './pages/links.js';
import { parsePage } from './pages/pages.js';

const fenced = (code: string) => `\`\`\`ts\n${code}\n\`\`\`\n\n`;

test('a type error is found at its line of the page, and a program that throws fails', async () => {
  const text = `${fenced('const a = 1;')}<!-- continues -->\n${fenced('const b: string = a;')}${fenced("throw new Error('no');")}`;
  const page = parsePage('docs/x.md', text);
  const programs = programsOf(page);
  const compiled = compile(programs);
  onTestFinished(compiled.remove);
  expect(programs.map(compiled.errorsOf)).toEqual([[expect.stringMatching(/^docs\/x.md:7: error TS2322/)], []]);
  const results = await Promise.all(programs.map((program) => runProgram(page, compiled.scriptOf(program))));
  expect(results.map(({ code }) => code)).toEqual([0, 1]);
});

test('a program reaches no server that does not stand in, even if it catches errors', async () => {
  let connections = 0;
  const server = createServer((socket) => {
    connections++;
    socket.destroy();
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const { port } = server.address() as { port: number };
  const page = parsePage('docs/x.md', fenced(`await fetch('http://127.0.0.1:${port}').catch(() => {});`));
  const programs = programsOf(page);
  const compiled = compile(programs);
  onTestFinished(compiled.remove);
  const result = await runProgram(page, compiled.scriptOf(programs[0] as never));
  expect([result, connections]).toEqual([{ code: 70, output: expect.stringContaining(`127.0.0.1:${port}`) }, 0]);
});

test('a link to a missing file or heading is broken', () => {
  const text = '# A `b`, c\n[1](#a-b-c) [2](#d) [3](queries.md#rules) [4](queries.md#no) ![5](no.svg)';
  expect(brokenLinks(parsePage('docs/x.md', text))).toEqual(['#d', 'queries.md#no', 'no.svg']);
});
