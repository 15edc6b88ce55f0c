import { createInterface } from 'node:readline';
import { openQuizBot } from './quiz-bot.js';

const CONTEXT = { conversationId: 'quiz' };

/** A reply may repeat what was typed, and that must not command the terminal. */
function show(speaker: string, text: string): void {
  const lines = text.replace(/[^\P{Cc}\n]/gu, '\uFFFD').split('\n');
  console.log(lines.map((line, at) => `${at === 0 ? speaker : '    '} ${line}`.trimEnd()).join('\n'));
}

/** Takes one message from each line of standard input, until the input ends or the quiz is approved. */
export async function chatAboutQuiz(path: string): Promise<void> {
  await using bot = await openQuizBot(path);
  show('bot>', await bot.greet(CONTEXT));
  const lines = createInterface({ input: process.stdin });
  for await (const line of lines) {
    if (line.trim() === '') continue;
    if (!process.stdin.isTTY) show('you>', line);
    show('bot>', await bot.chat(line, CONTEXT));
    if ((await bot.getWizardState(CONTEXT.conversationId))?.completed) break;
  }
  lines.close();
}
