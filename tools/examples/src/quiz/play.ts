import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const SITTINGS = [
  ['The planets', 'Which planet is the largest? Jupiter'],
  [
    'Is Mars or Venus called the red planet? Mars',
    'done',
    'Is Mars or Venus called the red planet? The first of the two',
    'Which planet is nearest to the sun? Mercury',
    'done',
  ],
];

/** Plays each sitting in a process of its own, on one temporary SQLite file. */
export function playQuiz(): void {
  const folder = mkdtempSync(join(tmpdir(), 'kn-quiz-'));
  const command = [fileURLToPath(new URL('../main.js', import.meta.url)), 'quiz', join(folder, 'quiz.db')];
  try {
    for (const [at, messages] of SITTINGS.entries()) {
      if (at > 0) console.log('\n(The process ends here, and a new one goes on.)\n');
      process.stdout.write(execFileSync(process.execPath, command, { input: messages.join('\n') }));
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}
