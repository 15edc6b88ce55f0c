import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, test } from 'vitest';
import { type Compiled, compile } from './blocks/compile.js';
import { programsOf } from './blocks/programs.js';
import { obstacleTo, runProgram } from './blocks/run-program.js';
import { readPages } from './pages/pages.js';

const programs = readPages().flatMap(programsOf);
let compiled: Compiled;

beforeAll(() => {
  compiled = compile(programs);
});
afterAll(() => compiled?.remove());

describe.concurrent.each(programs.map((program) => [program.title, program] as const))('%s', (_, program) => {
  test('type-checks', ({ expect }) => {
    expect(compiled.errorsOf(program)).toEqual([]);
  });

  test('runs', async ({ expect, skip }) => {
    const script = compiled.scriptOf(program);
    const obstacle = await obstacleTo(readFileSync(script, 'utf8'));
    if (obstacle) skip(obstacle);
    const { code, output } = await runProgram(program.page, script);
    expect(code, output).toBe(0);
  });
});
