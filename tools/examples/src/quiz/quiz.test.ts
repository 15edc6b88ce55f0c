import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { openQuizBot } from './quiz-bot.js';

const MAIN = fileURLToPath(new URL('../../dist/main.js', import.meta.url));

/** Sends the messages to a new process, and kills it once it has printed `last`. */
async function sitting(path, messages, last) {
  const child = spawn(process.execPath, [MAIN, 'quiz', path], { stdio: ['pipe', 'pipe', 'inherit'] });
  onTestFinished(() => child.kill('SIGKILL'));
  const closed = once(child, 'close');
  child.stdin.write(`${messages.join('\n')}\n`);
  let output = '';
  for await (const chunk of child.stdout) {
    output += chunk;
    if (output.includes(last)) child.kill('SIGKILL');
  }
  const [, signal] = await closed;
  return { output, signal };
}

test('a quiz is gathered, fails its rubric, is revised and is approved, across killed processes', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'quiz-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, 'quiz.db');

  const first = await sitting(path, ['Cells {{ 7 * 7 }}', 'What holds the DNA? The nucleus'], 'That makes 1');
  expect(first.signal).toBe('SIGKILL');

  const second = await sitting(path, ['Is ATP or salt the fuel? ATP', 'done'], 'Then say "done"');
  expect(second.signal).toBe('SIGKILL');
  expect(second.output).toContain('a question on Cells {{ 7 * 7 }} and its answer');
  expect(second.output).toContain('You have 1 so far');
  expect(second.output).toMatch(/Version 1\.0\.0: The quiz failed.*Three questions or more.*gives its answer away/);

  const mended = ['Is ATP or salt the fuel? The former', 'What makes proteins? Ribosomes', 'done'];
  const third = await sitting(path, mended, '(Ribosomes)');
  expect(third.output).toContain('Version 1.0.1: The quiz passed');
  expect(third.output).toContain('is approved');

  await using bot = await openQuizBot(path);
  const state = await bot.getWizardState('quiz');
  expect(state).toMatchObject({ currentStage: 'approved', completed: true });
  expect(await bot.artifacts.count()).toBe(1);
  const id = state.data._artifact_id;
  const versions = await bot.artifacts.getVersions(id);
  expect(versions.map(({ version, status, content }) => [version, status, content.questions.length])).toEqual([
    ['1.0.0', 'superseded', 2],
    ['1.0.1', 'approved', 3],
  ]);
  expect(versions[1].name).toBe('Quiz: Cells {{ 7 * 7 }}');
  expect((await bot.artifacts.getEvaluations(id)).map(({ passed }) => passed)).toEqual([false, true]);
});

test('the played example ends with an approved quiz', async () => {
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [MAIN, 'quiz']);
  expect(stderr).toBe('');
  expect(stdout).toMatch(/a new one goes on.*You have 1 so far.*failed.*passed.*is approved/s);
});
